#include "input/decode/offline_thread.hpp"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include <array>
#include <bit>
#include <cstddef>

namespace paneldrive {
namespace {

/// For the calling thread, for good. Returns 0 on success.
int forbid_network_sockets() {
    constexpr unsigned family_offset =
        offsetof(seccomp_data, args) + (std::endian::native == std::endian::big ? 4 : 0);
    // A jump names how many instructions it passes over when the values are equal, and when they are not.
    std::array<sock_filter, 7> filter{{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 0, 4),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, family_offset),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AF_UNIX, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AF_NETLINK, 1, 0),  // cameras are found through it
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | OfflineThread::refusal),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    }};
    const sock_fprog program{filter.size(), filter.data()};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL) != 0) return -1;
    return prctl(PR_SET_SECCOMP, static_cast<unsigned long>(SECCOMP_MODE_FILTER), &program);
}

}  // namespace

OfflineThread::OfflineThread()
    : thread_([this] {
          while (const auto call = calls_.take()) results_.put((*call)());
      }) {
    is_offline_ = run(forbid_network_sockets) == 0;
}

OfflineThread::~OfflineThread() {
    calls_.end();
    thread_.join();
}

int OfflineThread::run(const std::function<int()>& call) {
    calls_.put(call);
    return results_.take().value_or(-1);
}

}  // namespace paneldrive
