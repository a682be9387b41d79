#include "core/panel/vt_curve.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {

VtCurve::VtCurve(std::vector<VtPoint> points, double shoulder)
    : points_(std::move(points)), shoulder_(shoulder) {
    std::vector<double> secants;
    bool valid = points_.size() >= 2;
    for (std::size_t i = 0; i < points_.size() && valid; ++i) {
        valid = points_[i].transmittance >= 0 && points_[i].transmittance <= 1;
        knots_.push_back(axis(points_[i].transmittance));
        if (i == 0) continue;
        secants.push_back((points_[i].amplitude_volts - points_[i - 1].amplitude_volts) /
                          (knots_[i] - knots_[i - 1]));
        valid = valid && knots_[i] > knots_[i - 1] && secants.back() > 0;
    }
    if (!valid)
        fail("a V-T curve needs two or more points whose transmittance falls from 1 as the amplitude rises");
    // A harmonic mean is at most twice the smaller secant, which keeps every piece strictly monotone.
    slopes_.push_back(secants.front());
    for (std::size_t i = 1; i < secants.size(); ++i)
        slopes_.push_back(2 / (1 / secants[i - 1] + 1 / secants[i]));
    slopes_.push_back(secants.back());
}

double VtCurve::axis(double transmittance) const {
    return std::log((1 + shoulder_ - transmittance) / (transmittance + shoulder_));
}

double VtCurve::amplitude_at_transmittance(double transmittance) const {
    const double u =
        axis(std::clamp(transmittance, points_.back().transmittance, points_.front().transmittance));
    const auto i = static_cast<std::size_t>(std::upper_bound(knots_.begin() + 1, knots_.end() - 1, u) -
                                            knots_.begin() - 1);
    const double width = knots_[i + 1] - knots_[i];
    const double t = (u - knots_[i]) / width;
    const double rise = points_[i + 1].amplitude_volts - points_[i].amplitude_volts;
    const double bow = (1 - t) * (slopes_[i] * width - rise) - t * (slopes_[i + 1] * width - rise);
    return points_[i].amplitude_volts + t * rise + t * (1 - t) * bow;
}

double VtCurve::amplitude_at_light(double light) const {
    return amplitude_at_transmittance(
        std::lerp(points_.back().transmittance, points_.front().transmittance, light));
}

double VtCurve::light_at_amplitude(double amplitude_volts) const {
    double dark = 0;
    double bright = 1;
    for (int step = 0; step < 32; ++step) {
        const double middle = (dark + bright) / 2;
        (amplitude_at_light(middle) > amplitude_volts ? dark : bright) = middle;
    }
    return (dark + bright) / 2;
}

VtCurves datasheet_curves(const Panel& panel, double temperature_c) {
    constexpr double coldest_c = -10;  // the operating range of the widest-rated panel
    constexpr double hottest_c = 70;
    if (!(temperature_c >= coldest_c && temperature_c <= hottest_c)) {
        fail<UsageError>("--temperature {} is outside {} to {} C", temperature_c, coldest_c, hottest_c);
    }
    // Nothing is known outside the two temperatures, so the nearer curve serves there.
    const TypicalOptics& cool = panel.optics.front();
    const TypicalOptics& warm = panel.optics.back();
    const double span_c = std::max(1.0, warm.temperature_c - cool.temperature_c);
    const double warmth = std::clamp((temperature_c - cool.temperature_c) / span_c, 0.0, 1.0);
    const auto curve = [&](Colour colour) {
        const auto volts = [&](std::size_t point) {
            return std::lerp(cool.volts.at(index_of(colour)).at(point),
                             warm.volts.at(index_of(colour)).at(point), warmth);
        };
        const double contrast = std::lerp(cool.contrast, warm.contrast, warmth);
        return VtCurve({{panel.white_volts, 1},
                        {volts(0), 0.9},
                        {volts(1), 0.5},
                        {volts(2), 0.1},
                        {panel.black_volts, 1 / contrast}},
                       panel.vt_shoulder);
    };
    return {curve(Colour::red), curve(Colour::green), curve(Colour::blue)};
}

VtCurves panel_curves(const Panel& panel, double temperature_c) {
    VtCurves curves = datasheet_curves(panel, temperature_c);
    for (std::size_t colour = 0; colour < curves.size(); ++colour) {
        if (!panel.measured_vt.at(colour).empty())
            curves.at(colour) = VtCurve(panel.measured_vt.at(colour), panel.vt_shoulder);
    }
    return curves;
}

std::vector<VtPoint> from_white_to_black(const std::vector<VtPoint>& points, const Panel& panel) {
    constexpr double rounding_volts = 1e-6;
    std::vector<VtPoint> kept;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const VtPoint& to = points[i];
        for (const double cut : {panel.white_volts, panel.black_volts}) {
            if (i == 0 || points[i - 1].amplitude_volts >= cut - rounding_volts ||
                to.amplitude_volts <= cut + rounding_volts)
                continue;
            const VtPoint& from = points[i - 1];
            const double part = (cut - from.amplitude_volts) / (to.amplitude_volts - from.amplitude_volts);
            kept.push_back({cut, std::lerp(from.transmittance, to.transmittance, part)});
        }
        if (to.amplitude_volts >= panel.white_volts - rounding_volts &&
            to.amplitude_volts <= panel.black_volts + rounding_volts)
            kept.push_back(to);
    }
    const double white = kept.empty() ? 1 : kept.front().transmittance;
    for (VtPoint& point : kept) point.transmittance /= white;
    return kept;
}

}  // namespace paneldrive
