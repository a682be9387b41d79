// What a picture file says about its pixels, where FFmpeg does not pass it on.
#pragma once

#include <optional>
#include <string_view>

#include "input/source/picture.hpp"

namespace paneldrive {

/// Colours that the numbered tags of video cannot describe.
struct StatedColour {
    std::optional<Transfer> transfer;
    std::optional<Primaries> primaries;
    std::shared_ptr<const Recoding> to_srgb;  ///< for a profile that a curve and primaries cannot describe
};

/// What the channel beside the colours holds, in a picture that has one.
enum class FourthChannel {
    alpha,
    alpha_or_padding,     ///< the format's writers cannot be trusted to say which
    premultiplied_alpha,  ///< the colours are over black already
    padding,
    black_ink,  ///< and the first three are cyan, magenta and yellow
};

struct PictureTags {
    StatedColour colour;
    std::optional<int> transfer_number;  ///< as in ITU-T H.273
    std::optional<int> primaries_number;
    std::optional<int> exif_orientation;
    FourthChannel fourth_channel = FourthChannel::alpha;
};

/// The colour comes from cICP, sRGB, or gAMA and cHRM, in that order of precedence. `bytes` start with a
/// PNG's signature or with a chunk.
PictureTags read_png_tags(std::string_view bytes);
PictureTags read_tiff_tags(std::string_view bytes);
PictureTags read_tga_tags(std::string_view bytes);
PictureTags read_pam_tags(std::string_view bytes);

/// From the contents of an EXIF chunk.
std::optional<int> read_exif_orientation(std::string_view bytes);

/// Most profiles are one common curve and three primaries, and are given as those. Any other is given as a
/// conversion to sRGB. Empty if the profile is damaged, or is neither for RGB nor for grey.
std::optional<StatedColour> read_icc_profile(std::string_view bytes);

}  // namespace paneldrive
