// Stands in for the glass under `bringup --guided --simulate`.
#pragma once

#include "bench/bringup/cards.hpp"

namespace paneldrive {

/// Plays the card's stream into the model of `panel`, a name or a file, and writes what the glass shows as a
/// picture: in a frame, or the card's close-up dot by dot. A panel that gets no picture stays white.
void write_rehearsal_picture(const Card& card, const std::string& stream, const std::string& panel,
                             const std::string& path);

}  // namespace paneldrive
