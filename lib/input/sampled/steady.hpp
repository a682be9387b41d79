// Takes the noise out of what is measured once on each line.
#pragma once

#include <optional>
#include <vector>

#include "core/base/statistics.hpp"

namespace paneldrive {

/// A value for every point, also the missing ones. Points from a crystal give one straight line. Where they
/// wander by more than their noise explains, each value comes from the `reach` points on either side.
std::vector<double> steadied(const std::vector<std::optional<double>>& points, int reach);

}  // namespace paneldrive
