// The numbers of 525-line and 625-line television, from ITU-R BT.470 and SMPTE 170M.
#pragma once

#include <array>
#include <string_view>

namespace paneldrive {

/// Levels are parts of the step from blanking to white.
struct Raster {
    int frame_lines = 0;
    double line_s = 0;
    int lines_to_picture = 0;  ///< from the start of the first field's vertical sync to line 23
    int field_rows = 0;
    double picture_start_s = 0;  ///< from the leading edge of a line's sync
    double picture_s = 0;
    float sync_depth = 0;
    float burst_amplitude = 0;
    float setup = 0;  ///< the level of black, where it is not blanking

    [[nodiscard]] double picture_centre_s() const { return picture_start_s + picture_s / 2; }
};

inline constexpr Raster raster_525{.frame_lines = 525,
                                   .line_s = 286 / 4.5e6,
                                   .lines_to_picture = 19,
                                   .field_rows = 240,  // lines 23 to 262 and 286 to 525, as in SMPTE RP 202
                                   .picture_start_s = 9.2e-6,
                                   .picture_s = 52.9e-6,
                                   .sync_depth = 0.4F,
                                   .burst_amplitude = 0.2F,
                                   .setup = 0.075F};

inline constexpr Raster raster_625{.frame_lines = 625,
                                   .line_s = 64e-6,
                                   .lines_to_picture = 22,
                                   .field_rows = 288,
                                   .picture_start_s = 10.4e-6,
                                   .picture_s = 52e-6,
                                   .sync_depth = 3 / 7.0F,
                                   .burst_amplitude = 1.5F / 7};

struct ColourSystem {
    std::string_view name;
    int frame_lines = 0;
    double subcarrier_hz = 0;
    bool alternates = false;  ///< the sign of V changes from line to line
};

/// The usual one of each raster comes first.
inline constexpr std::array<ColourSystem, 7> colour_systems{{{"NTSC", 525, 315e6 / 88, false},
                                                             {"PAL", 625, 4'433'618.75, true},
                                                             {"PAL-M", 525, 227.25 * 4.5e6 / 286, true},
                                                             {"PAL-N", 625, 3'582'056.25, true},
                                                             {"PAL-60", 525, 4'433'618.75, true},
                                                             {"NTSC 4.43", 525, 4'433'618.75, false},
                                                             {"NTSC-50", 625, 315e6 / 88, false}}};

}  // namespace paneldrive
