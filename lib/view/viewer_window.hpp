// Shows a movie live, in the window of ffplay or mpv.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <optional>

#include "core/base/caller.hpp"
#include "core/base/words.hpp"

namespace paneldrive {

/// The programs that can show a window, in the order in which they are tried.
Words viewer_names();

/// A viewer that shows each picture as soon as it gets it. The program must ignore SIGPIPE.
class ViewerWindow {
public:
    ViewerWindow() = default;
    ViewerWindow(const ViewerWindow&) = delete;
    ViewerWindow& operator=(const ViewerWindow&) = delete;
    /// Closes the window, if it is still there.
    ~ViewerWindow();

    /// Starts `viewer`, or for "" the first that is installed. Returns the path that takes the movie.
    /// If it `stays_open`, the last picture remains until the user closes the window.
    std::string open(const std::string& viewer, const std::string& title, bool stays_open);
    /// Whether the viewer has ended. Any thread may ask.
    [[nodiscard]] bool is_closed() const;
    /// Call it once the movie's writer is closed. Waits for the viewer or for `stop`. False if the viewer
    /// failed.
    [[nodiscard]] bool finish(const StopCheck& stop);
    /// The program that was started.
    [[nodiscard]] const std::string& viewer() const { return viewer_; }

private:
    std::string viewer_;
    std::atomic<pid_t> process_ = 0;
    int status_after_signal_ = 0;
    int pipe_ = -1;
};

/// Holds pictures to their own rate. On a machine that is too slow to paint them all, it leaves some out.
class PicturePace {
public:
    explicit PicturePace(double picture_seconds) : period_(picture_seconds) {}

    /// Sleeps until the next picture is due. Returns false if that one is late, and should be left out.
    bool wait();

private:
    using Seconds = std::chrono::duration<double>;
    using Time = std::chrono::time_point<std::chrono::steady_clock, Seconds>;

    Seconds period_;
    std::int64_t pictures_ = 0;
    Time due_;
    std::optional<Time> late_since_;
};

}  // namespace paneldrive
