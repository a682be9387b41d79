// Chooses the panel's mode for a video when the user names none.
#pragma once

#include "input/source/source.hpp"

namespace paneldrive {

/// The first of these that applies: a computer mode that takes the picture pixel for pixel; a television
/// mode whose fields match the source's rate, or else its height, unless a computer mode shows more of a
/// large progressive picture; the panel's first mode.
const Mode& choose_mode(const Panel& panel, const SourceFacts& source);

}  // namespace paneldrive
