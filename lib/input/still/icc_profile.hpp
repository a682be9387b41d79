// ICC profiles, through Little CMS.
#pragma once

#include "input/still/picture_tags.hpp"

namespace paneldrive {

/// Most profiles are one common curve and three primaries, and are given as those. Any other is given as a
/// conversion to sRGB. Empty if the profile is damaged, or is neither for RGB nor for grey.
std::optional<StatedColour> read_icc_profile(std::string_view bytes);

}  // namespace paneldrive
