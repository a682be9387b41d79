// Reads what ld-decode and vhs-decode write beside a .tbc file: a SQLite database, or JSON.
#pragma once

#include <vector>

#include "core/base/caller.hpp"
#include "input/sampled/television.hpp"

namespace paneldrive {

struct TbcMetadata {
    const Raster* raster = nullptr;
    int line_samples = 0;
    double picture_centre = 0;  ///< a sample of each line
    float black = 0;            ///< with full scale at -1 and 1
    float white = 0;
    bool is_widescreen = false;
    std::vector<bool> is_first_field;

    [[nodiscard]] int field_samples() const { return (raster->frame_lines + 1) / 2 * line_samples; }
};

/// Of either kind, whatever its name.
TbcMetadata read_tbc_metadata(const std::string& path, const Caller& caller);
/// From the first usable one of the files that may lie beside the video at `tbc_path`.
TbcMetadata find_tbc_metadata(const std::string& tbc_path, const Caller& caller);

}  // namespace paneldrive
