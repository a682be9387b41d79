// Makes V-T curves of a table that the user measured.
#pragma once

#include "core/base/caller.hpp"
#include "core/io/input_file.hpp"
#include "core/panel/vt_curve.hpp"

namespace paneldrive {

/// Curves from a measured table: a column of amplitudes, then one of transmittance or three for R, G
/// and B, in any unit. Only the part between the panel's white and black amplitudes is used.
VtCurves read_vt_table(InputFile file, const Panel& panel, const Caller& caller);

struct VtRow {
    std::int64_t line = 0;
    double volts = 0;
    std::vector<double> light;  ///< in any one unit: a single value, or those of red, green and blue
};

/// The rows of a V-T table as people type or export it, in the file's order. There are at least three.
std::vector<VtRow> read_vt_rows(InputFile file);

}  // namespace paneldrive
