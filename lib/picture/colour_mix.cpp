#include "picture/colour_mix.hpp"

#include <cmath>

#include "base/error.hpp"

namespace paneldrive {
namespace {

using Mix = std::array<std::array<double, 3>, 3>;
constexpr Mix no_mix{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

Mix product(const Mix& a, const Mix& b) {
    Mix result{};
    for (std::size_t i = 0; i < 9; ++i) {
        for (std::size_t k = 0; k < 3; ++k) result[i / 3][i % 3] += a[i / 3][k] * b[k][i % 3];
    }
    return result;
}

Mix inverse(const Mix& m) {
    Mix result{};
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j < 3; ++j) {
            result[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                           m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
        }
    }
    const double determinant = m[0][0] * result[0][0] + m[0][1] * result[1][0] + m[0][2] * result[2][0];
    if (std::abs(determinant) < 1e-6)
        fail("the panel's chromaticities span no triangle around white; correct them in its file");
    for (auto& row : result) {
        for (double& value : row) value /= determinant;
    }
    return result;
}

/// SMPTE RP 177, with D65 for every white: a panel's own depends on its lamp, and white is to stay white.
Mix rgb_to_xyz(const Primaries& primaries) {
    constexpr std::array white{0.3127 / 0.3290, 1.0, (1 - 0.3127 - 0.3290) / 0.3290};
    Mix xyz{};
    for (std::size_t i = 0; i < 3; ++i) {
        xyz[0][i] = primaries[i].x;
        xyz[1][i] = primaries[i].y;
        xyz[2][i] = 1 - primaries[i].x - primaries[i].y;
    }
    const Mix back = inverse(xyz);
    Mix gains{};
    for (std::size_t i = 0; i < 3; ++i)
        gains[i][i] = back[i][0] * white[0] + back[i][1] * white[1] + back[i][2] * white[2];
    return product(xyz, gains);
}

Mix between(const Primaries& from, const Primaries& to) {
    return product(inverse(rgb_to_xyz(to)), rgb_to_xyz(from));
}

template <typename Narrow, typename Wide>
Narrow narrowed(const Wide& wide) {
    Narrow result{};
    for (std::size_t i = 0; i < wide.size(); ++i) {
        for (std::size_t j = 0; j < wide[i].size(); ++j) result[i][j] = static_cast<float>(wide[i][j]);
    }
    return result;
}

}  // namespace

kernels::LightRecipe light_recipe(const Picture& picture, const DotGrid& grid, const Rendering& rendering) {
    kernels::LightRecipe recipe;
    recipe.to_rgb = narrowed<decltype(recipe.to_rgb)>(picture.to_rgb);
    recipe.alpha_per_code = static_cast<float>(picture.alpha_per_code);
    const bool hdr = picture.transfer.is_hdr();
    recipe.transfer = hdr ? picture.transfer : rendering.gamma.value_or(picture.transfer);
    if (hdr) recipe.to_bt709 = narrowed<kernels::Matrix>(between(picture.primaries, bt709_primaries));

    // A wide gamut would look washed out if it were passed through as the others are.
    const Primaries& source = hdr ? bt709_primaries : picture.primaries;
    const Mix gamut = rendering.panel_primaries    ? between(source, *rendering.panel_primaries)
                      : picture.wide_gamut && !hdr ? between(source, bt709_primaries)
                                                   : no_mix;
    Mix choice{};
    recipe.planes = grid.planes.size();
    for (std::size_t plane = 0; plane < recipe.planes; ++plane) {
        const auto& colour = grid.planes[plane].colour;
        choice.at(plane) = colour ? no_mix.at(index_of(*colour)) : luma_weights;
    }
    const Mix mix = product(choice, gamut);
    recipe.mix = narrowed<kernels::Matrix>(mix);
    recipe.mixes = mix != no_mix;
    return recipe;
}

}  // namespace paneldrive
