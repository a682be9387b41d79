// A thread that cannot open network sockets, for the parts of FFmpeg that ignore its list of protocols.
#pragma once

#include <cerrno>
#include <functional>
#include <thread>

#include "core/base/bounded_queue.hpp"

namespace paneldrive {

/// The kernel refuses network sockets to this thread and to those that it starts. Local sockets, such as a
/// display's, still work, and the program's other threads are not affected.
class OfflineThread {
public:
    /// The errno of a refused socket, which nothing else on this thread gives.
    static constexpr int refusal = ENONET;

    OfflineThread();
    OfflineThread(const OfflineThread&) = delete;
    OfflineThread& operator=(const OfflineThread&) = delete;
    ~OfflineThread();

    /// False where the kernel has no seccomp filters, as under QEMU's user mode.
    [[nodiscard]] bool is_offline() const { return is_offline_; }
    /// Waits while the thread runs `call`, which must not throw, and returns its result.
    int run(const std::function<int()>& call);

private:
    BoundedQueue<std::function<int()>> calls_{1};
    BoundedQueue<int> results_{1};
    bool is_offline_ = false;
    std::thread thread_;
};

}  // namespace paneldrive
