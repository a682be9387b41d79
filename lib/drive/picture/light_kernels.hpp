// The hot loops from codes to linear light, compiled for every vector unit and chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "input/source/picture.hpp"

namespace paneldrive::kernels {

/// These loops work on whole vectors, so they may read and write this many floats past the count that they
/// are given. Those must be finite.
constexpr std::size_t slack = 64;

using Matrix = std::array<std::array<float, 3>, 3>;

/// A power law in a form that takes few instructions.
/// For x = m 2^e, with m from 1 to 2, x to a power is a polynomial in m times a factor for the octave e. It
/// is good to 1 part in 100,000 of the result, and to 3 parts in a million of white.
struct OctaveCurve {
    static constexpr int octaves = 16;

    std::array<float, 5> terms{};          ///< from the constant upwards
    std::array<float, octaves> factors{};  ///< for e from -15 to 0; the first is 0, so that black is exact
};

/// From codes to linear light.
struct LightSettings {
    std::array<std::array<float, 4>, 3> to_rgb{};
    float alpha_per_code = 0;
    Transfer transfer;
    Matrix to_bt709{};  ///< before tone mapping; HDR only
    Matrix mix{};       ///< the light of each output plane
    std::size_t planes = 3;
    bool mixes = false;                                         ///< if not, the planes are R, G and B
    std::array<float, 3> luminance{0.2627F, 0.6780F, 0.0593F};  ///< of the decoded components; HLG only
    std::optional<OctaveCurve> quick_curve;  ///< stands in for a `transfer` that is a power
};

/// The codes of one row. Its second and third components lie `part` of the way from `near` to `far`.
struct CodeRows {
    const float* first = nullptr;
    std::array<const float*, 2> near{};
    std::array<const float*, 2> far{};
    float part = 0;
    const float* alpha = nullptr;  ///< may be null
};

/// One row, from bytes or 16-bit words. Reads no code past its end.
void widen(const Plane& plane, int y, bool two_bytes, float* out);

/// Two outputs for each input, which lies `offset` (0 to 1) outputs after the first. Reads in[-1] and
/// in[count].
void upsample_twice(const float* in, float offset, std::size_t count, float* out);

/// Writes the planes `plane_stride` floats apart, which is at least `count` rounded up to 16.
void to_light(const LightSettings& settings, const CodeRows& codes, std::size_t count, float* out,
              std::size_t plane_stride);

}  // namespace paneldrive::kernels
