// Chooses the mode and the sample rate where the user names none.
#pragma once

#include "input/source/source.hpp"
#include "job/setup/job.hpp"

namespace paneldrive {

/// Video keeps step with the fields if it is this near to their rate, or to a whole part of it. By judgement:
/// it covers 60 against 59.94 Hz, and not 24 against 25.
constexpr double in_step_tolerance = 0.015;

/// The first of these that applies: a computer mode that takes the picture pixel for pixel; a television
/// mode whose fields match the source's rate, or else its height, unless a computer mode shows more of a
/// large progressive picture; the panel's first mode.
const Mode& choose_mode(const Panel& panel, const SourceFacts& source);

/// The rate that was asked for, or else the lowest that the panel and the rig allow.
std::int64_t choose_rate_hz(const Job& job, const Mode& mode);

}  // namespace paneldrive
