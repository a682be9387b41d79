// Locks to the frames of VGA video, and recognises its mode.
#pragma once

#include "input/sampled/sampled_decoder.hpp"

namespace paneldrive {

/// Red, green, blue, horizontal sync and vertical sync.
constexpr int vga_channels = 5;

/// Without `white`, the brightest flat area so far is taken as white.
std::unique_ptr<SampledDecoder> make_vga_decoder(double rate_hz, std::optional<float> white);

}  // namespace paneldrive
