// Places the pulses and clocks of one line.
#pragma once

#include "drive/timing/plan.hpp"
#include "drive/timing/sample_window.hpp"

namespace paneldrive {

/// Throws Unsolvable.
LinePlan solve_line(const Panel& panel, const Mode& mode, const Drive& drive, const SampledWindows& windows);

}  // namespace paneldrive
