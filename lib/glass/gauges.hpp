// The rows of a report while they are being measured, and how each gets its verdict.
#pragma once

#include <deque>
#include <functional>

#include "glass/glass.hpp"
#include "paneldrive/finding.hpp"

namespace paneldrive {

/// A row that takes measurements. Its `result` and `margin` are set only in what finding() returns.
struct Gauge : Finding {
    bool warns_only = false;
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

/// All rows of a report, in the order in which the judges add them.
class Gauges {
public:
    Gauges(const PanelInputs& inputs, double tolerance_volts)
        : inputs_(inputs), tolerance_volts_(tolerance_volts) {}

    /// A new row, for which the pins of `roles` must be present. One in "ns" or "V" gets the input's
    /// tolerance.
    Gauge* add(Finding row, std::initializer_list<Role> roles = {});
    /// The row of a window of the panel, or null if it has no such window.
    Gauge* add_window(Interval interval, std::initializer_list<Role> roles);
    /// Does nothing for a null row.
    void measure(Gauge* row, Tick from, Tick to) const;

    std::deque<Gauge> rows;
    std::function<void(const MeasuredInterval&)> on_interval;

private:
    PanelInputs inputs_;
    double tolerance_volts_;
};

}  // namespace paneldrive
