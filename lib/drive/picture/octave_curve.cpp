#include "drive/picture/octave_curve.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace paneldrive {

std::optional<OctaveCurve> octave_curve(double exponent) {
    if (exponent < 2 || exponent > 3) return std::nullopt;
    OctaveCurve curve;
    for (int i = 1; i < OctaveCurve::octaves; ++i)
        curve.factors.at(i) = static_cast<float>(std::exp2(exponent * (i + 1 - OctaveCurve::octaves)));

    // Lagrange's polynomial through Chebyshev's nodes, which are spread to the ends so that octaves join.
    constexpr std::size_t count = curve.terms.size();
    const auto node = [](std::size_t i) {
        const double half_step = std::numbers::pi / (2 * count);
        return 1.5 - 0.5 * std::cos(static_cast<double>(2 * i + 1) * half_step) / std::cos(half_step);
    };
    std::array<double, count> sum{};
    for (std::size_t i = 0; i < count; ++i) {
        std::array<double, count> basis{std::pow(node(i), exponent)};
        for (std::size_t other = 0; other < count; ++other) {
            if (other == i) continue;
            for (std::size_t k = count; k-- > 0;)
                basis.at(k) =
                    ((k > 0 ? basis.at(k - 1) : 0) - node(other) * basis.at(k)) / (node(i) - node(other));
        }
        std::ranges::transform(sum, basis, sum.begin(), std::plus());
    }
    std::ranges::transform(sum, curve.terms.begin(), [](double term) { return static_cast<float>(term); });
    return curve;
}

}  // namespace paneldrive
