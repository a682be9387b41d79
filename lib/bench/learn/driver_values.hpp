// Finds the values of a panel file in a capture of a driver that works.
#pragma once

#include "bench/learn/driver_capture.hpp"
#include "judge/glass/checker.hpp"

namespace paneldrive {

struct LearnedValue {
    FoundValue found;
    std::string before;  ///< what the panel had for the key; "" if it lacked it
    std::string shown;   ///< the found value as a person reads it, in the form of `before`
    /// Why the capture suggests the value but does not settle it; "" if it does.
    std::string doubt;
};

/// Values that a capture does not show.
struct UnsettledValues {
    Words keys;
    std::string remedy;  ///< what would show them
};

struct DriverValues {
    const Panel* panel = nullptr;
    std::vector<LearnedValue> learned;
    std::vector<UnsettledValues> unsettled;

    void settle(const std::string& key, std::string before, const std::string& value, std::string how) {
        learned.push_back({{key, value, std::move(how)}, std::move(before), value});
    }
    /// Leaves out what the datasheet states or an earlier run has found, and joins the keys of one remedy.
    void leave_unsettled(const Words& keys, const std::string& remedy);
};

/// Which scan directions the user has named.
struct StatedScan {
    bool horizontal = false;
    bool vertical = false;
};

/// The capture must have passed require_fitting_driver().
DriverValues find_driver_values(const DriverCapture& capture, StatedScan stated);

/// Adds what VCK does on a dropped line, how many lines are dropped, and `wide.bands` with its step.
void find_row_values(const DriverCapture& capture, DriverValues& values);

/// The report: each found value beside the panel's with its evidence, then what the capture does not show,
/// and last what `check` says of its logic pins with the found values.
std::string learn_report(const std::string& name, const DriverCapture& capture, const DriverValues& values,
                         const Report& check);

}  // namespace paneldrive
