// Reads the shape of the picture from the wide screen signalling (WSS) of 625-line video: ETSI EN 300 294.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace paneldrive {

/// Whether line 23, given as the luma codes of its picture, says that 16:9 fills the frame. The other
/// formats, such as letterboxes, are right as 4:3. Empty if it holds no WSS, or a damaged one.
std::optional<bool> read_wss_widescreen(std::span<const std::uint16_t> line);

}  // namespace paneldrive
