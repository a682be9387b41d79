// The rows of a report while they are being measured, and how each gets its verdict.
#pragma once

#include <deque>
#include <functional>

#include "judge/glass/glass.hpp"
#include "paneldrive/finding.hpp"

namespace paneldrive {

/// A row that takes measurements. Its `result` and `margin` are set only in what finding() returns.
struct Gauge : Finding {
    bool warns_only = false;
    double rounding = 0;  ///< an excess of no more than this is the DAC's rounding, and only a warning
    bool judged = false;
    Tick violation_tick = 0;  ///< of `first_violation`

    /// Returns whether the value is inside the limits, or within the tolerance of them.
    bool measure(double value, Tick at);
    /// For a rule. `detail` is called only for a violation.
    template <typename Detail>
    void require(bool holds, Tick at, const Detail& detail) {
        judged = true;
        if (holds || (first_violation && at >= violation_tick)) return;
        first_violation = Violation{detail()};
        violation_tick = at;
    }

    [[nodiscard]] Finding finding(double tick_hz) const;
};

/// An interval that was measured against a window, for drawing it.
struct MeasuredInterval {
    std::string symbol;
    Tick from = 0;
    Tick to = 0;
    bool inside = true;
};

/// How far the voltages of an input can be from those that were meant.
struct VoltErrors {
    double probe_volts = 0;     ///< the error of a capture, which is not on the pin
    double rounding_volts = 0;  ///< half a step of a stream's coarsest DAC, which is on the pin
};

/// All rows of a report, in the order in which the judges add them.
class Gauges {
public:
    Gauges(const PanelInputs& inputs, const VoltErrors& errors) : inputs_(inputs), errors_(errors) {}

    /// A new row, for which the pins of `roles` must be present. One in "ns" or "V" gets the input's
    /// tolerance.
    Gauge* add(Finding row, std::initializer_list<Role> roles = {});
    /// The same for a level that a stream rounds to a code.
    Gauge* add_level(Finding row, std::initializer_list<Role> roles);
    /// The row of a window of the panel, or null if it has no such window.
    Gauge* add_window(Interval interval, std::initializer_list<Role> roles);
    /// Does nothing for a null row.
    void measure(Gauge* row, Tick from, Tick to) const;
    /// Widens the tolerance of all times and frequencies, if this is coarser than the resolution so far.
    void allow_resolution(double ticks);
    [[nodiscard]] double resolution_ns() const { return inputs_.ns_in(inputs_.clock.resolution_ticks); }

    std::deque<Gauge> rows;
    std::function<void(const MeasuredInterval&)> on_interval;

private:
    PanelInputs inputs_;
    VoltErrors errors_;
};

}  // namespace paneldrive
