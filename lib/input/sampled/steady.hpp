// Takes the noise out of what is measured once on each line.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace paneldrive {

/// Sums for the straight line that best fits some points.
struct StraightFit {
    double count = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;

    /// A weight of -1 takes a point out again.
    void add(double point_x, double point_y, double weight = 1);
    [[nodiscard]] double slope() const { return count > 1 ? (count * xy - x * y) / (count * xx - x * x) : 0; }
    [[nodiscard]] double at(double point_x) const {
        return count > 0 ? (y + slope() * (count * point_x - x)) / count : 0;
    }
};

/// A value for every point, also the missing ones. Points from a crystal give one straight line. Where they
/// wander by more than their noise explains, each value comes from the `reach` points on either side.
std::vector<double> steadied(const std::vector<std::optional<double>>& points, int reach);

template <typename Number>
Number median_of(std::vector<Number> values) {
    if (values.empty()) return 0;
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

}  // namespace paneldrive
