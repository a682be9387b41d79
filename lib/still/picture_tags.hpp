// What a picture file says about its pixels, where FFmpeg does not pass it on.
#pragma once

#include <optional>
#include <string_view>

#include "source/picture.hpp"

namespace paneldrive {

/// Colours that the numbered tags of video cannot describe.
struct StatedColour {
    std::optional<Transfer> transfer;
    std::optional<Primaries> primaries;
    std::shared_ptr<const Recoding> to_srgb;  ///< for a profile that a curve and primaries cannot describe
};

struct PictureTags {
    StatedColour colour;
    std::optional<int> transfer_number;  ///< as in ITU-T H.273
    std::optional<int> primaries_number;
};

/// Reads cICP, sRGB, gAMA and cHRM, in that order of precedence. `bytes` start with a PNG's signature or
/// with a chunk.
PictureTags read_png_tags(std::string_view bytes);

}  // namespace paneldrive
