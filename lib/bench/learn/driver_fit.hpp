// Decides whether a capture is what the user says: this panel, this mode, and each channel on its pin.
#pragma once

#include "bench/learn/driver_capture.hpp"

namespace paneldrive {

/// Throws if the capture called `name` is too short, or if a pin does not do what the panel needs in any
/// polarity. Where another panel, another mode or two swapped channels would explain that, the error says so.
/// Pulses that are only a little off pass here; they are for `check` to judge.
void require_fitting_driver(const DriverCapture& capture, const std::string& name);

}  // namespace paneldrive
