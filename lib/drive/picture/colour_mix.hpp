// Works out the curve and the matrices that take a source's colours to the panel's.
#pragma once

#include "drive/picture/dot_grid.hpp"
#include "drive/picture/light_kernels.hpp"

namespace paneldrive {

/// The weights of linear R, G and B in luminance (ITU-R BT.709).
inline constexpr std::array luma_weights{0.2126, 0.7152, 0.0722};

/// How pictures become light, as the user asked for it.
struct Rendering {
    std::optional<Transfer> gamma;             ///< in place of an SDR source's own
    std::optional<Primaries> panel_primaries;  ///< to map the source's primaries to
};

/// Empty unless the exponent is from 2 to 3, as those of displays are.
std::optional<kernels::OctaveCurve> octave_curve(double exponent);

kernels::LightSettings light_settings(const Picture& picture, const DotGrid& grid,
                                      const Rendering& rendering);

}  // namespace paneldrive
