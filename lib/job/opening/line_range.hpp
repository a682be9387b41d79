// The lines that `paneldrive plot` draws.
#pragma once

#include "judge/glass/panel_inputs.hpp"

namespace paneldrive {

/// Counted from the field's VCK edge 0.
struct LineRange {
    int first = 10;
    int last = 11;
    bool field_start = false;  ///< from the once-a-field pulse to the first rows
};

/// "10", "10-12", "-3..2" or "start"; "" for the default. Throws UsageError.
LineRange parse_lines(const std::string& text, const PanelInputs& inputs);

}  // namespace paneldrive
