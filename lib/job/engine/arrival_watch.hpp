// Tells a source that makes its pictures in real time from one that only comes through a pipe.
#pragma once

#include <atomic>
#include <optional>

namespace paneldrive {

/// A camera's newest picture is the one to show, but a file that is piped in would then race. What tells
/// them apart is a picture's *lead*: its time in the video, less the time at which it arrived. A live source
/// keeps its lead or falls behind. A file gains lead for as long as nothing holds it back.
class ArrivalWatch {
public:
    /// `held_back` is true if the picture was asked for late, because there was no room for it.
    void note(double picture_s, double arrival_s, bool held_back);
    /// Any thread may ask.
    [[nodiscard]] bool is_live() const { return is_live_; }

private:
    /// Consecutive pictures that have gained no lead.
    struct Run {
        double start_s = 0;
        double first_lead_s = 0;
        double least_lead_s = 0;
        int pictures = 0;
    };

    std::optional<Run> run_;
    double live_lead_s_ = 0;  ///< the most that the source had while it was live
    std::atomic<bool> is_live_ = false;
};

}  // namespace paneldrive
