// Holds a live run to the panel's own field rate.
#pragma once

#include <chrono>
#include <thread>

namespace paneldrive {

/// Sleeps so that fields leave at their own rate, a little ahead of the clock.
class Pacer {
public:
    explicit Pacer(double field_seconds) : field_(field_seconds) {}

    void wait() {
        constexpr auto lead = std::chrono::milliseconds(50);
        // After the reader has paused, there is no catching up.
        constexpr auto most_behind = std::chrono::milliseconds(250);
        const Time now = std::chrono::steady_clock::now();
        if (now > due_ + most_behind) due_ = now;
        std::this_thread::sleep_until(due_ - lead);
        due_ += field_;
    }

private:
    using Time = std::chrono::time_point<std::chrono::steady_clock, std::chrono::duration<double>>;
    std::chrono::duration<double> field_;
    Time due_ = Time::min();
};

}  // namespace paneldrive
