// The report of `learn`.
#pragma once

#include "bench/learn/driver_values.hpp"
#include "judge/glass/checker.hpp"

namespace paneldrive {

/// Each found value beside the panel's with its evidence, then what the capture does not show, and last what
/// `check` says of its logic pins with the found values.
std::string learn_report(const std::string& name, const DriverCapture& capture, const DriverValues& values,
                         const Report& check);

}  // namespace paneldrive
