// Finds the passes of vt-measure in a recording whose start, sign and clock are unknown.
#pragma once

#include <span>

#include "bench/calibrate/recording.hpp"
#include "input/pattern/vt_measure.hpp"

namespace paneldrive {

/// The long steps in which the light rises from black.
inline constexpr std::array<std::size_t, 4> steps_to_white{0, vt_sweep_start(0), vt_sweep_start(1),
                                                           vt_sweep_start(2)};

/// When the steps of vt-measure begin, by the clock of a recording.
class SweepClock {
public:
    /// The first pass starts at time 0.
    SweepClock(const Mode& mode, std::int64_t fields);

    /// `step` may be vt_measure_steps, for the end of the pass.
    [[nodiscard]] double start_s(int pass, std::size_t step) const {
        return origin_s + scale * (pass * starts_s_.back() + starts_s_[step]);
    }
    [[nodiscard]] double pass_s() const { return scale * starts_s_.back(); }
    [[nodiscard]] double field_s() const { return scale * field_s_; }
    /// One share of the pattern's pacing, which is half of its shortest step.
    [[nodiscard]] double share_s() const { return scale * share_s_; }

    double origin_s = 0;
    double scale = 1;  ///< the recording's seconds in one of the stream's

private:
    double field_s_;
    double share_s_ = 0;
    std::vector<double> starts_s_;
};

/// A trace in which the sweep was found.
struct FoundSweep {
    LightTrace trace;  ///< turned over if need be, so that it rises with the light
    SweepClock clock;  ///< its pass 0 starts at or before the start of the trace
    double mark_height = 0;
    std::vector<int> marked_passes;  ///< those whose whole mark is in the trace

    [[nodiscard]] int passes() const {
        return static_cast<int>((trace.end_s() - clock.origin_s) / clock.pass_s()) + 1;
    }
    [[nodiscard]] bool covers(double from_s, double to_s) const {
        return from_s >= trace.start_s() && to_s <= trace.end_s();
    }
    [[nodiscard]] std::span<const LightSample> between(double from_s, double to_s) const;
    /// Empty if there is no sample.
    [[nodiscard]] std::optional<double> mean(double from_s, double to_s) const;
};

/// Empty if the trace has no such mark. The clock is right to about half a share.
std::optional<FoundSweep> find_sweep(LightTrace trace, const SweepClock& clock);

/// The light's times between 10 and 90 % of the way from black to white, where the trace has such an edge.
struct ResponseTimes {
    std::optional<double> rise_s;
    std::optional<double> fall_s;
    /// The time of a rise from 90 to 98 %, over that from 50 to 90 %. It is 1 for an exponential.
    std::optional<double> rise_shoulder;
};

/// Sets the clock by the single edges, so that each step starts where the light begins to change. Throws if
/// the edges do not keep time.
ResponseTimes time_edges(FoundSweep& sweep);

}  // namespace paneldrive
