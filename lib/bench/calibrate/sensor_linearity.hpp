// Looks for the signs of a sensor or an amplifier that saturates, which the recorder's noise then hides.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/calibrate/vt_fit.hpp"

namespace paneldrive {

constexpr std::string_view same_options_remedy =
    "loop the pattern vt-measure, and give calibrate the same -p, -m, --rig, --color and --duration";

/// White is the sum of the colours, unless the sensor is past its linear range. `ratio` is white over that
/// sum, and `noise` its standard deviation. Throws if it is far from 1, and returns a doubt if it is a
/// little.
std::optional<std::string> judge_sum_of_colours(double ratio, double noise, bool has_colours);

/// A crystal's curve rounds off towards white and black. Throws if the readings of one colour end in a
/// corner. `rise_shoulder` is that of ResponseTimes.
void refuse_corners(std::vector<LightReading> readings, std::optional<double> rise_shoulder);

}  // namespace paneldrive
