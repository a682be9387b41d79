#include "input/source/colour_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

constexpr double d65_x = 0.3127;
constexpr double d65_y = 0.3290;

}  // namespace

ColourMatrix product(const ColourMatrix& a, const ColourMatrix& b) {
    ColourMatrix result{};
    for (std::size_t i = 0; i < 9; ++i) {
        for (std::size_t k = 0; k < 3; ++k) result[i / 3][i % 3] += a[i / 3][k] * b[k][i % 3];
    }
    return result;
}

ColourMatrix inverse(const ColourMatrix& m) {
    ColourMatrix result{};
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j < 3; ++j) {
            result[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                           m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
        }
    }
    const double determinant = m[0][0] * result[0][0] + m[0][1] * result[1][0] + m[0][2] * result[2][0];
    if (std::abs(determinant) < 1e-6)
        fail(
            "the panel's three chromaticities do not form a triangle around white; correct them in its file");
    for (auto& row : result) {
        for (double& value : row) value /= determinant;
    }
    return result;
}

bool surround_white(const Primaries& primaries) {
    // White lies on the same side of each edge, and not on it.
    std::array<double, 3> sides{};
    for (std::size_t i = 0; i < 3; ++i) {
        const auto& from = primaries.at(i);
        const auto& to = primaries.at((i + 1) % 3);
        sides.at(i) = (to.x - from.x) * (d65_y - from.y) - (to.y - from.y) * (d65_x - from.x);
    }
    return std::ranges::all_of(sides, [](double side) { return side > 1e-4; }) ||
           std::ranges::all_of(sides, [](double side) { return side < -1e-4; });
}

ColourMatrix rgb_to_xyz(const Primaries& primaries) {
    constexpr std::array white{d65_x / d65_y, 1.0, (1 - d65_x - d65_y) / d65_y};
    ColourMatrix xyz{};
    for (std::size_t i = 0; i < 3; ++i) {
        xyz[0][i] = primaries[i].x;
        xyz[1][i] = primaries[i].y;
        xyz[2][i] = 1 - primaries[i].x - primaries[i].y;
    }
    const ColourMatrix back = inverse(xyz);
    ColourMatrix gains{};
    for (std::size_t i = 0; i < 3; ++i)
        gains[i][i] = back[i][0] * white[0] + back[i][1] * white[1] + back[i][2] * white[2];
    return product(xyz, gains);
}

}  // namespace paneldrive
