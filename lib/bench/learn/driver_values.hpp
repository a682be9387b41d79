// Finds the values of a panel file in a capture of a driver that works.
#pragma once

#include "bench/learn/driver_capture.hpp"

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
    std::vector<LearnedValue> learned;
    std::vector<UnsettledValues> unsettled;

    void settle(const std::string& key, std::string before, const std::string& value, std::string how) {
        learned.push_back({{key, value, std::move(how)}, std::move(before), value});
    }
};

/// Which scan directions the user has named.
struct StatedScan {
    bool horizontal = false;
    bool vertical = false;
};

/// The capture must have passed require_fitting_driver(). Only keys that are still assumed are unsettled.
DriverValues find_driver_values(const DriverCapture& capture, StatedScan stated);

}  // namespace paneldrive
