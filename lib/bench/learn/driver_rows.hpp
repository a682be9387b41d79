// Finds how a driver passes over lines and rows: pulse elimination, and the bands of 16:9.
#pragma once

#include "bench/learn/driver_values.hpp"

namespace paneldrive {

/// Adds what VCK does on a dropped line, how many lines are dropped, and `wide.bands` with its step.
void find_row_values(const DriverCapture& capture, DriverValues& values);

}  // namespace paneldrive
