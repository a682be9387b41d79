// Lays out the lines of a field, with VST and the once-a-field pulse.
#pragma once

#include "drive/timing/plan.hpp"
#include "drive/timing/sample_window.hpp"

namespace paneldrive {

/// Lays out both fields of a plan whose line is solved. Throws Unsolvable.
void solve_fields(const Panel& panel, const Mode& mode, const SampledWindows& windows, Plan& plan);

}  // namespace paneldrive
