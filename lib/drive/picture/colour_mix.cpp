#include "drive/picture/colour_mix.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "input/source/colour_matrix.hpp"

namespace paneldrive {
namespace {

/// From linear R, G, B to the L, M, S of ICtCp (ITU-R BT.2100, table 7).
constexpr ColourMatrix rgb_to_lms{{{1688 / 4096.0, 2146 / 4096.0, 262 / 4096.0},
                                   {683 / 4096.0, 2951 / 4096.0, 462 / 4096.0},
                                   {99 / 4096.0, 309 / 4096.0, 3688 / 4096.0}}};

ColourMatrix between(const Primaries& from, const Primaries& to) {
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

std::optional<kernels::OctaveCurve> octave_curve(double exponent) {
    if (exponent < 2 || exponent > 3) return std::nullopt;
    kernels::OctaveCurve curve;
    for (int i = 1; i < kernels::OctaveCurve::octaves; ++i)
        curve.factors.at(i) =
            static_cast<float>(std::exp2(exponent * (i + 1 - kernels::OctaveCurve::octaves)));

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

kernels::LightSettings light_settings(const Picture& picture, const DotGrid& grid,
                                      const Rendering& rendering) {
    kernels::LightSettings settings;
    settings.to_rgb = narrowed<decltype(settings.to_rgb)>(picture.to_rgb);
    settings.alpha_per_code = static_cast<float>(picture.alpha_per_code);
    const bool hdr = picture.transfer.is_hdr();
    settings.transfer = hdr ? picture.transfer : rendering.gamma.value_or(picture.transfer);
    if (settings.transfer.kind == Transfer::Kind::power)
        settings.quick_curve = octave_curve(settings.transfer.exponent);
    const ColourMatrix to_rgb = picture.is_lms ? inverse(rgb_to_lms) : identity_matrix;
    if (hdr) {
        settings.to_bt709 =
            narrowed<kernels::Matrix>(product(between(picture.primaries, bt709_primaries), to_rgb));
        constexpr ColourMatrix bt2100_luminance{{{0.2627, 0.6780, 0.0593}}};
        settings.luminance = narrowed<kernels::Matrix>(product(bt2100_luminance, to_rgb))[0];
    }

    // A wide gamut would look washed out if it were passed through as the others are.
    const Primaries& source = hdr ? bt709_primaries : picture.primaries;
    const ColourMatrix gamut = rendering.panel_primaries    ? between(source, *rendering.panel_primaries)
                               : picture.wide_gamut && !hdr ? between(source, bt709_primaries)
                                                            : identity_matrix;
    ColourMatrix choice{};
    settings.planes = grid.planes.size();
    for (std::size_t plane = 0; plane < settings.planes; ++plane) {
        const auto& colour = grid.planes[plane].colour;
        choice.at(plane) = colour ? identity_matrix.at(index_of(*colour)) : luma_weights;
    }
    const ColourMatrix mix = product(product(choice, gamut), hdr ? identity_matrix : to_rgb);
    settings.mix = narrowed<kernels::Matrix>(mix);
    settings.mixes = mix != identity_matrix;
    return settings;
}

}  // namespace paneldrive
