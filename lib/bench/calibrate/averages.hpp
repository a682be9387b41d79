// The means and running medians of readings.
#pragma once

#include <optional>
#include <span>

#include "core/base/arithmetic.hpp"

namespace paneldrive {

struct WeightedMean {
    void add(double value, double weight = 1) {
        sum += weight * value;
        weights += weight;
    }
    [[nodiscard]] std::optional<double> value() const {
        return weights > 0 ? std::optional(sum / weights) : std::nullopt;
    }

    double sum = 0;
    double weights = 0;
};

/// The values within `reach` places of `at`.
inline std::span<const double> around(std::span<const double> values, std::size_t at, std::size_t reach) {
    return values.first(std::min(at + reach + 1, values.size())).subspan(at - std::min(at, reach));
}

/// It follows a step and passes over a spike.
inline double median_around(std::span<const double> values, std::size_t at, std::size_t reach) {
    const auto near = around(values, at, reach);
    return median_of(std::vector(near.begin(), near.end()));
}

}  // namespace paneldrive
