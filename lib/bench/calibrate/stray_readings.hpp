// Takes out of a trace the readings that no light gave: stray zeros, lost digits, two numbers run together.
#pragma once

#include "bench/calibrate/recording.hpp"

namespace paneldrive {

/// Counts them in `trace.strays`.
void drop_stray_readings(LightTrace& trace);

}  // namespace paneldrive
