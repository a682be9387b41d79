// The median of a value and its neighbours, which follows a step and passes over a spike.
#pragma once

#include <span>

#include "core/base/statistics.hpp"

namespace paneldrive {

/// The items within `reach` places of `at`.
template <typename Item>
std::span<const Item> around(std::span<const Item> items, std::size_t at, std::size_t reach) {
    return items.first(std::min(at + reach + 1, items.size())).subspan(at - std::min(at, reach));
}

inline double median_around(std::span<const double> values, std::size_t at, std::size_t reach) {
    const auto near = around(values, at, reach);
    return median_of(std::vector(near.begin(), near.end()));
}

}  // namespace paneldrive
