// Decides what each line of a field does: which row it writes, and how VCK moves on it.
#pragma once

#include "drive/timing/plan.hpp"

namespace paneldrive {

/// The lines that a field needs from VCK edge 0 to its last row, without any dropped ones. The plan must have
/// its line, its VST and its picture rows.
int lines_to_scan(const Panel& panel, const Mode& mode, const Plan& plan);

/// The lines of one field. The plan must also say how many dropped lines there is time for.
std::vector<Line> order_lines(const Panel& panel, const Mode& mode, const Plan& plan, std::size_t parity);

}  // namespace paneldrive
