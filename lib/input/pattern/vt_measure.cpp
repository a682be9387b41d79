#include "input/pattern/vt_measure.hpp"

#include <cmath>

namespace paneldrive {
namespace {

/// `part` runs from 0 at white to 1 at black. Equal parts are closest around the datasheet's V50, in a zone
/// that is wide enough for a panel that differs from it. A measured curve has no say, so that saving one does
/// not change the pattern.
double vt_sweep_volts(const Panel& panel, double part) {
    const auto [v90, v50, v10] = panel.optics.front().volts[index_of(Colour::green)];
    const double width = v10 - v90;
    const double centre = v50 + 0.05 * width;
    const double angle = std::lerp(std::atan((panel.white_volts - centre) / width),
                                   std::atan((panel.black_volts - centre) / width), part);
    return centre + width * std::tan(angle);
}

}  // namespace

Pacing vt_measure_pacing(const Mode& mode) {
    constexpr double usual_s = 19.7;  // under 20 s at any line rate that a sample rate leads to
    constexpr double least_s = 9.9;
    // The crystal is slow to turn white. Noise shows most in the dark greys, and most of all in blue, which
    // gives a sensor the least light.
    constexpr int white_share = 6;
    constexpr int bright_share = 3;
    constexpr std::array dark_shares{4, 3, 10};
    Pacing pacing{{6, 2, 2, 2, 4, 4}};
    for (const int dark_share : dark_shares) {
        pacing.shares.push_back(white_share);
        pacing.shares.insert(pacing.shares.end(), vt_sweep_steps - vt_dark_steps - 1, bright_share);
        pacing.shares.insert(pacing.shares.end(), vt_dark_steps - 1, dark_share);
        pacing.shares.push_back(dark_share + 2);
    }
    pacing.usual_fields = 2 * static_cast<std::int64_t>(usual_s / (2 * mode.field_seconds()));
    pacing.least_fields = 2 * static_cast<std::int64_t>(least_s / (2 * mode.field_seconds()));
    return pacing;
}

std::array<double, 3> vt_measure_volts(const Panel& panel, bool colours_in_turn, std::size_t step) {
    const auto grey = [](double volts) { return std::array{volts, volts, volts}; };
    if (step < vt_mark_steps) return grey(step % 2 == 0 ? panel.white_volts : panel.black_volts);
    const std::size_t sweep = (step - vt_mark_steps) / vt_sweep_steps;
    const std::size_t place = (step - vt_mark_steps) % vt_sweep_steps;
    const double shift = colours_in_turn ? 0 : (static_cast<double>(sweep) - 1) / 3;
    const double volts =
        place == 0 ? panel.white_volts
        : place == vt_sweep_steps - 1
            ? panel.black_volts
            : vt_sweep_volts(panel, (static_cast<double>(place) + shift) / (vt_sweep_steps - 1));
    std::array<double, 3> all = grey(colours_in_turn ? panel.black_volts : volts);
    all.at(sweep) = volts;
    return all;
}

}  // namespace paneldrive
