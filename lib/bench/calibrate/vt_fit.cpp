#include "bench/calibrate/vt_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t fit_spans = 40;
constexpr std::size_t cells_a_span = 6;
constexpr std::size_t fit_cells = fit_spans * cells_a_span;

/// The logarithm of the curve's slope at the ends of the spans, and last the light at the largest amplitude.
using FitUnknowns = std::array<double, fit_spans + 2>;

/// Linear least squares, by the normal equations.
class NormalEquations {
public:
    /// Asks that `row` times the solution be `target`, give or take `deviation`.
    void add(const FitUnknowns& row, double target, double deviation) {
        misfit += target * target / (deviation * deviation);
        for (std::size_t i = 0; i < row.size(); ++i) {
            const double weighted = row[i] / (deviation * deviation);
            right_[i] += weighted * target;
            for (std::size_t j = i; weighted != 0 && j < row.size(); ++j) matrix_[i][j] += weighted * row[j];
        }
    }

    /// `damping` pulls the solution towards 0.
    [[nodiscard]] FitUnknowns solve(double damping) const {
        auto upper = matrix_;
        FitUnknowns x = right_;
        for (std::size_t i = 0; i < x.size(); ++i) upper[i][i] += damping;
        for (std::size_t i = 0; i < x.size(); ++i) {
            for (std::size_t k = i + 1; k < x.size(); ++k) {
                const double factor = upper[i][k] / upper[i][i];
                for (std::size_t j = k; j < x.size(); ++j) upper[k][j] -= factor * upper[i][j];
                x[k] -= factor * x[i];
            }
        }
        for (std::size_t i = x.size(); i-- > 0;) {
            for (std::size_t j = i + 1; j < x.size(); ++j) x[i] -= upper[i][j] * x[j];
            x[i] /= upper[i][i];
        }
        return x;
    }

    double misfit = 0;  ///< of the solution 0

private:
    std::array<FitUnknowns, fit_spans + 2> matrix_{};
    FitUnknowns right_{};
};

/// The light at the edge of every cell, and how it changes with each unknown.
struct FitCurve {
    explicit FitCurve(const FitUnknowns& unknowns) {
        light.back() = unknowns.back();
        gradient.back().back() = 1;
        for (std::size_t cell = fit_cells; cell-- > 0;) {
            const std::size_t span = cell / cells_a_span;
            const double part = (static_cast<double>(cell % cells_a_span) + 0.5) / cells_a_span;
            const double drop = std::exp(std::lerp(unknowns[span], unknowns[span + 1], part)) / fit_cells;
            light[cell] = light[cell + 1] + drop;
            gradient[cell] = gradient[cell + 1];
            gradient[cell][span] += drop * (1 - part);
            gradient[cell][span + 1] += drop * part;
        }
    }

    std::vector<double> light = std::vector<double>(fit_cells + 1);
    std::vector<FitUnknowns> gradient = std::vector<FitUnknowns>(fit_cells + 1);
};

/// The cell that lies at `way` from 0 to 1, and how far into it.
std::pair<std::size_t, double> fit_cell_at(double way) {
    const double cells = std::clamp(way, 0.0, 1.0) * fit_cells;
    const std::size_t cell = std::min(static_cast<std::size_t>(cells), fit_cells - 1);
    return {cell, cells - static_cast<double>(cell)};
}

/// For a step from `unknowns` towards the readings, whose amplitudes run from 0 to 1 here.
NormalEquations linearised_fit(const FitUnknowns& unknowns, const std::vector<LightReading>& readings) {
    // These were chosen on simulated panels, with soft and with sharp thresholds and tails.
    constexpr double least_deviation_greys = 0.1;
    constexpr double usual_bend = 0.3;
    constexpr double tail_bend = 0.08;
    constexpr double tail_light = 0.03;
    double tail_start = 0;
    const FitCurve curve(unknowns);
    NormalEquations equations;
    for (const LightReading& reading : readings) {
        if (reading.light > tail_light) tail_start = std::max(tail_start, reading.amplitude_volts);
        const auto [cell, part] = fit_cell_at(reading.amplitude_volts);
        FitUnknowns row = curve.gradient[cell];
        for (std::size_t i = 0; i < row.size(); ++i) row[i] += part * (curve.gradient[cell + 1][i] - row[i]);
        equations.add(row, reading.light - std::lerp(curve.light[cell], curve.light[cell + 1], part),
                      std::hypot(reading.noise, least_deviation_greys * light_per_grey(reading.light)));
    }
    for (std::size_t knot = 1; knot < fit_spans; ++knot) {
        FitUnknowns row{};
        row[knot - 1] = row[knot + 1] = 1;
        row[knot] = -2;
        equations.add(row, 2 * unknowns[knot] - unknowns[knot - 1] - unknowns[knot + 1],
                      static_cast<double>(knot) > tail_start * fit_spans ? tail_bend : usual_bend);
    }
    return equations;
}

}  // namespace

double light_per_grey(double light) {
    constexpr double grey = 1.0 / 255;
    const double code = code_of_light({}, std::clamp(light, 0.0, 1.0));
    return light_of_code({}, std::min(code + grey, 1.0)) -
           light_of_code({}, std::min(code + grey, 1.0) - grey);
}

SmoothVt::SmoothVt(const std::vector<LightReading>& readings, double least_volts, double most_volts)
    : least_volts_(least_volts), most_volts_(most_volts) {
    std::vector<LightReading> scaled = readings;
    for (LightReading& each : scaled)
        each.amplitude_volts = (each.amplitude_volts - least_volts) / (most_volts - least_volts);
    // The first guess is a logistic curve through the reading that is nearest to a half.
    constexpr double first_width = 0.08;
    const double half_way = std::ranges::min(scaled, {}, [](const LightReading& each) {
                                return std::abs(each.light - 0.5);
                            }).amplitude_volts;
    FitUnknowns unknowns{};
    for (std::size_t knot = 0; knot <= fit_spans; ++knot) {
        const double distance = (static_cast<double>(knot) / fit_spans - half_way) / first_width;
        unknowns[knot] = -std::log(first_width * (2 + 2 * std::cosh(distance)));
    }
    // Levenberg and Marquardt's method.
    constexpr int most_rounds = 200;
    NormalEquations equations = linearised_fit(unknowns, scaled);
    double damping = 1e3;
    for (int round = 0; round < most_rounds; ++round) {
        FitUnknowns next = equations.solve(damping);
        for (std::size_t i = 0; i < next.size(); ++i) next[i] += unknowns[i];
        const NormalEquations there = linearised_fit(next, scaled);
        const double gain = equations.misfit - there.misfit;
        damping *= gain > 0 ? 0.3 : 5;
        if (!(gain > 0)) continue;
        unknowns = next;
        equations = there;
        if (gain < 1e-3 && damping < 1) break;
    }
    light_ = FitCurve(unknowns).light;
}

double SmoothVt::light_at(double amplitude_volts) const {
    const auto [cell, part] = fit_cell_at((amplitude_volts - least_volts_) / (most_volts_ - least_volts_));
    return std::lerp(light_[cell], light_[cell + 1], part);
}

}  // namespace paneldrive
