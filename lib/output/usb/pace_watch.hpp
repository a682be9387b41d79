// Measures how fast the board takes a stream, and compares that with the panel's pace. For a board that
// does not answer, that is the only sign that it plays.
#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "core/base/caller.hpp"

namespace paneldrive {

class PaceWatch {
public:
    /// Told how much of the stream the board has taken, and how fast it takes it now.
    using Progress = std::function<void(double seconds, double bytes_per_second)>;

    /// `progress` may be empty.
    PaceWatch(double stream_bytes_per_second, MessageHandler warning, Progress progress);

    /// Call it when rows are queued. The first call starts the clock.
    void start();
    /// Counts bytes that the board has taken. Warns once if they are late, and throws a UsbError if they are
    /// too early to have been shown.
    void count(std::size_t bytes);

    [[nodiscard]] std::int64_t bytes() const { return bytes_; }
    /// Since the start.
    [[nodiscard]] double mean_bytes_per_second() const;

private:
    void judge(double played_seconds);

    double stream_bytes_per_second_;
    MessageHandler warning_;
    Progress progress_;
    std::optional<std::chrono::steady_clock::time_point> started_;
    std::int64_t bytes_ = 0;
    double elapsed_seconds_ = 0;
    std::int64_t window_start_bytes_ = 0;
    double window_start_seconds_ = 0;
    std::optional<double> recent_rate_;  ///< over the last half second that is complete
    bool has_warned_ = false;
};

}  // namespace paneldrive
