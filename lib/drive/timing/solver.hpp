// Finds a timing plan, and a sample rate, that meet all of a panel's windows.
#pragma once

#include <span>

#include "drive/timing/plan.hpp"

namespace paneldrive {

/// The plan at `rate_hz`. An impossible rate is an Error that names the window and the nearest rates
/// that work, taken from `allowed_hz` unless that is empty.
Plan solve_plan(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz,
                std::span<const std::int64_t> allowed_hz = {});

/// The lowest rate with a whole, even number of samples to an HCK period that meets every window, in the
/// whole hertz that keep the standard's line rate.
std::int64_t default_rate_hz(const Panel& panel, const Mode& mode, const Drive& drive);

bool has_plan(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz);

}  // namespace paneldrive
