// Makes V-T curves of a table that the user measured.
#pragma once

#include "core/base/caller.hpp"
#include "core/io/input_file.hpp"
#include "core/panel/vt_curve.hpp"

namespace paneldrive {

/// Curves from a measured table: a column of amplitudes, then one of transmittance or three for R, G
/// and B, in any unit. Only the part between the panel's white and black amplitudes is used.
VtCurves read_vt_table(InputFile file, const Panel& panel, const Caller& caller);

}  // namespace paneldrive
