// The V-T curve: how much light a dot passes at each amplitude.
#pragma once

#include <array>
#include <vector>

#include "core/panel/panel.hpp"

namespace paneldrive {

/// Amplitude against transmittance for one colour: smooth, strictly monotone and through every point.
///
/// A liquid crystal's curve is S-shaped, so it is nearly straight against the logit of transmittance.
/// The interpolation is a monotone cubic on that axis; `shoulder` keeps the logit finite at 0 and 1.
class VtCurve {
public:
    /// `points` run from white to black, with rising amplitude and falling transmittance.
    VtCurve(std::vector<VtPoint> points, double shoulder);

    [[nodiscard]] double amplitude_at_transmittance(double transmittance) const;
    /// `light` is linear, 0 at black and 1 at white.
    [[nodiscard]] double amplitude_at_light(double light) const;
    [[nodiscard]] double light_at_amplitude(double amplitude_volts) const;
    [[nodiscard]] const std::vector<VtPoint>& points() const { return points_; }

private:
    [[nodiscard]] double axis(double transmittance) const;

    std::vector<VtPoint> points_;
    double shoulder_;
    std::vector<double> knots_;  ///< rising from white to black
    std::vector<double> slopes_;
};

/// By Colour.
using VtCurves = std::array<VtCurve, 3>;

/// The datasheet's curves, linear in temperature through those at 25 and 60 C.
VtCurves datasheet_curves(const Panel& panel, double temperature_c);
/// The measured curves of the panel file, and the datasheet's for the colours that have none.
VtCurves panel_curves(const Panel& panel, double temperature_c);

/// The part of a falling polyline between the panel's white and black amplitudes, scaled to 1 at its start.
std::vector<VtPoint> from_white_to_black(const std::vector<VtPoint>& points, const Panel& panel);

}  // namespace paneldrive
