// What `paneldrive calibrate` prints and draws.
#pragma once

#include "bench/calibrate/vt_calibration.hpp"

namespace paneldrive {

/// V90, V50 and V10 beside those of the panel file, the noise, and the times of rise and fall.
std::string calibration_text(const Calibration& calibration, const Panel& panel);

/// The readings, the fits and the datasheet's curves: as transmittance, and as the grey that an eye sees.
std::string calibration_svg(const Calibration& calibration, const Panel& panel);

}  // namespace paneldrive
