// The median of a value and its neighbours, which follows a step and passes over a spike.
#pragma once

#include <span>

#include "core/base/statistics.hpp"

namespace paneldrive {

/// Of the values within `reach` places of `at`.
inline double median_around(std::span<const double> values, std::size_t at, std::size_t reach) {
    const auto near = values.first(std::min(at + reach + 1, values.size())).subspan(at - std::min(at, reach));
    return median_of(std::vector(near.begin(), near.end()));
}

}  // namespace paneldrive
