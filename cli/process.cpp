#include "process.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "core/base/error.hpp"
#include "core/io/temporary_paths.hpp"

namespace paneldrive::cli {
namespace {

std::atomic<bool> interrupt_seen = false;

void handle_unless_ignored(int signal_number, void (*handler)(int)) {
    struct sigaction action {};
    if (sigaction(signal_number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) return;
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART;
    sigaction(signal_number, &action, nullptr);
}

/// Each is opened against its direction, so that using it still fails as on a closed descriptor.
void occupy_closed_standard_descriptors() {
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (fcntl(descriptor, F_GETFD) >= 0) continue;
        if (open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) != descriptor)
            fail("descriptor {} is closed, and /dev/null cannot take its place; leave it open", descriptor);
    }
}

}  // namespace

void prepare_process() {
    occupy_closed_standard_descriptors();
    // Both then come back as errors of write(), which are handled.
    (void)std::signal(SIGPIPE, SIG_IGN);
    (void)std::signal(SIGXFSZ, SIG_IGN);
    for (const int fatal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU})
        handle_unless_ignored(fatal, remove_temporary_paths_and_end);
}

void catch_first_interrupt() {
    handle_unless_ignored(SIGINT, [](int signal_number) {
        const bool is_second = interrupt_seen.exchange(true);
        if (is_second) remove_temporary_paths_and_end(signal_number);
    });
}

bool was_interrupted() {
    return interrupt_seen;
}

}  // namespace paneldrive::cli
