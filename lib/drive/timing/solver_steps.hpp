// The steps that make a plan, each in a source file of its own.
#pragma once

#include "drive/timing/plan.hpp"
#include "drive/timing/sample_window.hpp"

namespace paneldrive {

/// Places the pulses and clocks of one line. Throws Unsolvable.
LinePlan solve_line(const Panel& panel, const Mode& mode, const Drive& drive, const SampledWindows& windows);

/// Lays out both fields, with VST and the once-a-field pulse, once the line is solved. Throws Unsolvable.
void solve_fields(const Panel& panel, const Mode& mode, const SampledWindows& windows, Plan& plan);

}  // namespace paneldrive
