// A pin with two levels, as the times of its edges, and simple statistics of such times.
#pragma once

#include <cmath>
#include <vector>

#include "core/base/arithmetic.hpp"
#include "judge/glass/shift_register.hpp"

namespace paneldrive {

struct TickSpan {
    Tick start = 0;
    Tick end = 0;

    [[nodiscard]] double ticks() const { return static_cast<double>(end - start); }
};

/// Which edges belong to one burst.
struct BurstLimits {
    double glitch_ticks = 0;          ///< the most between two of its edges
    double settled_ticks = HUGE_VAL;  ///< after this, a burst that has changed the level is over
};

struct Trace {
    bool starts_high = false;
    std::vector<Tick> edges;
    Tick end = 0;  ///< of the capture, which starts at 0

    [[nodiscard]] bool rises_at(std::size_t edge) const { return (edge % 2 == 0) != starts_high; }
    /// The index of the first edge at or after `time`; the number of edges if there is none.
    [[nodiscard]] std::size_t edge_from(Tick time) const;
    [[nodiscard]] bool is_high_at(Tick time) const { return !rises_at(edge_from(time + 1)); }

    /// The time at one level that ends with `edge`, or after the last edge with the capture.
    [[nodiscard]] TickSpan run_before(std::size_t edge) const {
        return {edge > 0 ? edges[edge - 1] : 0, edge < edges.size() ? edges[edge] : end};
    }
    /// The times at one level that begin and end with an edge.
    [[nodiscard]] std::vector<TickSpan> whole_runs(bool high) const;
    [[nodiscard]] std::vector<TickSpan> whole_pulses() const { return whole_runs(pulses_high()); }
    /// The longest time at one level, also where the capture cuts it.
    [[nodiscard]] double longest_run_ticks(bool high) const;
    [[nodiscard]] double longest_run_ticks() const {
        return std::max(longest_run_ticks(true), longest_run_ticks(false));
    }
    /// The part of `span` for which the pin is high.
    [[nodiscard]] double high_share(TickSpan span) const;
    /// Whether its pulses are high: that is the level that it keeps for the shorter time.
    [[nodiscard]] bool pulses_high() const;

    /// What lies inside `span`, with times from its start.
    [[nodiscard]] Trace part(TickSpan span) const;
    /// A burst of edges that changes the level becomes its first edge, and any other vanishes.
    [[nodiscard]] Trace without_glitches(BurstLimits limits) const;
};

/// Those of some values that lie in a range.
struct InRange {
    std::size_t count = 0;
    double share = 0;  ///< of all values
    double mean = 0;
};

InRange in_range(const std::vector<double>& values, double least, double most);
/// Those within `tolerance` of the median. Their mean is finer than one sample. `values` must not be empty.
InRange near_median(const std::vector<double>& values, double tolerance);

/// Whether two counts of opposite evidence leave a doubt. The share that may be stray is an estimate.
constexpr bool are_divided(int one, int other) {
    constexpr int least_for_each_stray = 10;
    return least_for_each_stray * std::min(one, other) > std::max(one, other);
}

}  // namespace paneldrive
