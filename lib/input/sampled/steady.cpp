#include "input/sampled/sync.hpp"

#include <cmath>

namespace paneldrive {

std::vector<double> steadied(const std::vector<std::optional<double>>& points, int reach) {
    const int count = static_cast<int>(points.size());
    const auto add = [&](StraightFit& fit, int i, double weight) {
        if (i >= 0 && i < count && points[i]) fit.add(i, points[i].value_or(0), weight);
    };
    StraightFit whole;
    for (int i = 0; i < count; ++i) add(whole, i, 1);

    std::vector<double> values;
    StraightFit near;
    double noise = 0;
    double wander = 0;
    for (int i = -reach; i < count; ++i) {
        add(near, i + reach, 1);
        add(near, i - reach - 1, -1);
        if (i < 0) continue;
        const double value = near.count > 0 ? near.at(i) : whole.at(i);
        values.push_back(value);
        noise += std::pow(points[i].value_or(value) - value, 2);
        wander += std::pow(value - whole.at(i), 2);
    }
    const double most_by_chance = 2 * noise / (2 * reach + 1);
    const double followed = wander > most_by_chance ? 1 - most_by_chance / wander : 0;
    for (int i = 0; i < count; ++i) values[i] = std::lerp(whole.at(i), values[i], followed);
    return values;
}

}  // namespace paneldrive
