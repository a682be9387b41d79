#include "core/io/temporary_paths.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <random>
#include <thread>
#include <vector>

#include "core/io/destination.hpp"

namespace paneldrive {

struct TemporaryPaths::List {
    std::mutex mutex;
    std::atomic<bool> in_use = false;  ///< a lock that a signal handler may try, which a mutex is not
    std::atomic<int> fatal_signal = 0;
    std::vector<std::filesystem::path> paths;  ///< the newest first, so a folder comes after its files
};

namespace {

constinit TemporaryPaths::List temporary_path_list;

void remove_file_or_empty_folder(const std::filesystem::path& path) {
    if (unlink(path.c_str()) != 0) rmdir(path.c_str());
}

}  // namespace

TemporaryPaths::TemporaryPaths() : list_(&temporary_path_list), lock_(list_->mutex) {
    // Only a signal handler can have it, and then the process is about to end.
    while (list_->in_use.exchange(true)) std::this_thread::yield();
}

TemporaryPaths::~TemporaryPaths() {
    list_->in_use = false;
    if (const int signal_number = list_->fatal_signal) remove_temporary_paths_and_end(signal_number);
}

void TemporaryPaths::add(const std::filesystem::path& path) {
    list_->paths.insert(list_->paths.begin(), path);
}

void TemporaryPaths::keep(const std::filesystem::path& path) {
    std::erase(list_->paths, path);
}

void TemporaryPaths::remove(const std::filesystem::path& path) {
    remove_file_or_empty_folder(path);
    keep(path);
}

void remove_temporary_paths_and_end(int signal_number) {
    temporary_path_list.fatal_signal = signal_number;
    if (temporary_path_list.in_use.exchange(true)) return;  // ~TemporaryPaths() calls again
    for (const std::filesystem::path& path : temporary_path_list.paths) remove_file_or_empty_folder(path);
    sigset_t just_this;
    sigemptyset(&just_this);
    sigaddset(&just_this, signal_number);
    (void)std::signal(signal_number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &just_this, nullptr);
    (void)std::raise(signal_number);
    _exit(128 + signal_number);  // the first process of a container is not ended by a signal
}

std::filesystem::path hidden_name_beside(const std::filesystem::path& path) {
    // Process numbers repeat between containers, and between machines that share a folder.
    static const unsigned run = std::random_device()();
    static std::atomic<int> serial;
    return folder_of(path) / fmt::format(".paneldrive-{}-{:08x}-{}.partial", getpid(), run, serial++);
}

}  // namespace paneldrive
