// Averages away the flicker of a backlight that is dimmed by PWM, or names it where that cannot be done.
#pragma once

#include "bench/calibrate/sweep_finder.hpp"

namespace paneldrive {

constexpr std::string_view flicker_remedy =
    "feed the backlight with steady DC, or set its PWM dimmer to full; or else record 20 times as fast as "
    "the dimmer";

/// Smooths the trace as little as steadies its whites. Returns the time over which it did, or 0. Throws if
/// the flicker is too slow for that, as when the dimmer beats with the sample rate.
double smooth_flicker(FoundSweep& sweep);

/// For a trace in which the sweep was not found: whether it rests for seconds, as in the sweep's dark blues,
/// and elsewhere turns more often than the sweep does.
bool looks_like_flicker(const LightTrace& trace, const SweepClock& clock);

}  // namespace paneldrive
