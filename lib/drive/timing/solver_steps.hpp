// The steps that make a plan, each in a source file of its own.
#pragma once

#include "drive/timing/plan.hpp"
#include "drive/timing/sample_window.hpp"

namespace paneldrive {

/// Places the pulses and clocks of one line. Throws Unsolvable.
LinePlan solve_line(const Panel& panel, const Mode& mode, const Drive& drive, const SampledWindows& windows);

/// Lays out both fields, with VST and the once-a-field pulse, once the line is solved. Throws Unsolvable.
void solve_fields(const Panel& panel, const Mode& mode, const SampledWindows& windows, Plan& plan);

/// The lines that a field needs from VCK edge 0 to its last row, without any dropped ones. The plan must have
/// its line, its VST and its picture rows.
int lines_to_scan(const Panel& panel, const Mode& mode, const Plan& plan);

/// Which row each line of a field writes, and how VCK moves on it. The plan must also say how many dropped
/// lines there is time for.
std::vector<Line> order_lines(const Panel& panel, const Mode& mode, const Plan& plan, std::size_t parity);

}  // namespace paneldrive
