// One row of the report of check(), as values. See CheckResult::findings.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace paneldrive {

/// What became of one row. The JSON report spells its "result" with these names.
enum class Verdict {
    /// Every measurement is within the limits, or the rule always holds.
    pass,
    /// A measurement is outside the limits, or the rule is broken. CheckResult::ok() is then false.
    fail,
    /// A measurement is outside the limits, but the check can still pass. It is DC in an input that did not
    /// promise to
    /// keep the limit, or a level that the DAC's rounding has moved past its limit.
    warning,
    /// A capture is too coarse to decide: Finding::tolerance covers the excess, or the whole range of the
    /// limits.
    coarse,
    /// Nothing was measured, because a pin is absent or the input holds no such pulse.
    unjudged,
};

/// A line of the input.
struct Place {
    /// Counts from 0 at the first VST.
    std::int64_t field = 0;
    /// Counts from 0 at that field's VCK edge 0. It is negative before the first field's.
    std::int64_t line = 0;
};

/// Where and how a row was violated.
struct Violation {
    /// The value with its unit, such as "5081.112 ns", or how the rule was broken.
    std::string detail;
    /// Empty if the input has no VST and VCK to count by.
    std::optional<Place> place;
    /// From the start of the input.
    double time_s = 0;
};

/// A measurement with limits or, if it has no unit, a rule. All of its numbers are in its `unit`.
struct Finding {
    /// Stands for a limit that a row does not have.
    static constexpr double unlimited = std::numeric_limits<double>::infinity();

    /// The datasheet's symbol, such as "tdHst", or a short name, such as "DC". Rows may share one.
    std::string symbol;
    /// What is measured, such as "HST set-up". With `symbol`, it tells the row from all others.
    std::string what;
    /// "ns", "MHz" or "V". Empty for a rule.
    std::string unit;
    /// The lower limit, or -unlimited.
    double min = -unlimited;
    /// The upper limit, or unlimited.
    double max = unlimited;
    /// How far a capture's measurement can be from the true value. It is 0 for a stream.
    double tolerance = 0;
    /// The pins that this row needs and the input lacks.
    std::vector<std::string> absent_pins;
    /// Whether the row is for a function that a right input may leave unused, such as the 16:9 pulse.
    bool optional = false;

    /// The row's verdict. It is never `pass` if `margin` is negative.
    Verdict result = Verdict::unjudged;
    /// The lowest value that was measured, or unlimited if there is none.
    double measured_min = unlimited;
    /// The highest value that was measured, or -unlimited if there is none.
    double measured_max = -unlimited;
    /// How far inside its limits the worst value is: negative outside them, and unlimited if there is no
    /// value.
    double margin = unlimited;
    /// The earliest one. It is there if, and only if, `result` is `fail` or `warning`.
    std::optional<Violation> first_violation;
};

}  // namespace paneldrive
