// What the syncs of VGA leave open: how many clocks a line has, and where in the raster the picture lies.
#pragma once

#include <vector>

namespace paneldrive {

/// One direction of a mode, in clocks or lines, counted from the start of its sync.
struct VgaAxis {
    int sync = 0;
    int first = 0;  ///< of those that are shown
    int shown = 0;
    int total = 0;

    bool operator==(const VgaAxis&) const = default;
};

struct VgaMode {
    double line_s = 0;
    VgaAxis across;
    VgaAxis down;
    bool has_square_pixels = true;  ///< or else the picture is 4:3

    /// The same line, divided into another number of clocks. As many of them are shown.
    [[nodiscard]] VgaMode with_clocks(int clocks) const;
};

/// As they were measured.
struct VgaSyncs {
    double line_s = 0;
    double pulse_s = 0;  ///< of horizontal sync
    int lines = 0;       ///< in a frame; 0 if the input is too short to tell
    int sync_lines = 0;
};

/// The known modes that come near, with the likeliest first, each changed to have these syncs. They differ
/// only across.
std::vector<VgaMode> modes_near(const VgaSyncs& syncs);

}  // namespace paneldrive
