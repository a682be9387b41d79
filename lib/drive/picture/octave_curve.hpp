// A power law in a form that takes few instructions.
#pragma once

#include <array>
#include <optional>

namespace paneldrive {

/// For x = m 2^e, with m from 1 to 2, x to a power is a polynomial in m times a factor for the octave e. It
/// is good to 1 part in 100,000 of the result, and to 3 parts in a million of white.
struct OctaveCurve {
    static constexpr int octaves = 16;

    std::array<float, 5> terms{};          ///< from the constant upwards
    std::array<float, octaves> factors{};  ///< for e from -15 to 0; the first is 0, so that black is exact
};

/// Empty unless the exponent is from 2 to 3, as those of displays are.
std::optional<OctaveCurve> octave_curve(double exponent);

}  // namespace paneldrive
