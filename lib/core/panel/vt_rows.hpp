// Reads the rows of a V-T table, as spreadsheets and instruments save them.
#pragma once

#include <vector>

#include "core/io/input_file.hpp"

namespace paneldrive {

struct VtRow {
    std::int64_t line = 0;
    double volts = 0;
    std::vector<double> light;  ///< in any one unit: a single value, or those of red, green and blue
};

/// The rows of a V-T table as people type or export it, in the file's order. There are at least three.
std::vector<VtRow> read_vt_rows(InputFile file);

}  // namespace paneldrive
