// Whole multiples, the middle of some measurements, and the straight line through them.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

namespace paneldrive {

/// The least multiple of `step` that is `count` or more. Neither may be negative.
template <typename Whole>
constexpr Whole rounded_up(Whole count, std::type_identity_t<Whole> step) {
    return (count + step - 1) / step * step;
}

/// The upper one of two in the middle, and 0 if there are no values.
template <typename Number>
Number median_of(std::vector<Number> values) {
    if (values.empty()) return 0;
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

/// Sums for the straight line that best fits some points.
struct StraightFit {
    double count = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;

    /// A weight of -1 takes a point out again.
    void add(double point_x, double point_y, double weight = 1) {
        count += weight;
        x += weight * point_x;
        y += weight * point_y;
        xx += weight * point_x * point_x;
        xy += weight * point_x * point_y;
    }
    [[nodiscard]] double slope() const { return count > 1 ? (count * xy - x * y) / (count * xx - x * x) : 0; }
    [[nodiscard]] double at(double point_x) const {
        return count > 0 ? (y + slope() * (count * point_x - x)) / count : 0;
    }
};

}  // namespace paneldrive
