// What the numbered colour tags of ITU-T H.273 mean. FFmpeg, HEIF and PNG all use these numbers.
#pragma once

#include <optional>

#include "input/source/colour_matrix.hpp"

namespace paneldrive {

constexpr Primaries bt2020_primaries{{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}};

std::optional<Primaries> tagged_primaries(int tag);
/// Empty for the curves of cameras, such as BT.709's, which leave the curve to the display.
std::optional<Transfer> tagged_transfer(int tag);

/// How a picture's three components become R', G', B'.
struct ColourCoding {
    ColourMatrix to_rgb = identity_matrix;
    bool has_chroma = false;  ///< the second and the third component are signed
    bool is_lms = false;      ///< as in Picture
    std::shared_ptr<const Recoding> recoding;
};

/// Empty for a matrix that luma and chroma cannot have.
std::optional<ColourCoding> tagged_coding(int tag, const Primaries& primaries, const Transfer& transfer);

}  // namespace paneldrive
