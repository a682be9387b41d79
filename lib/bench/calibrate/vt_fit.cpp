#include "bench/calibrate/vt_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

constexpr int fit_spans = 40;
constexpr int cells_a_span = 6;
constexpr int fit_cells = fit_spans * cells_a_span;
constexpr int fit_unknowns = fit_spans + 2;

/// The logarithm of the curve's slope at the ends of the spans, and last the light at the largest amplitude.
using FitUnknowns = Eigen::VectorXd;

/// Linear least squares.
struct NormalEquations {
    /// Asks that `row` times the solution be `target`, give or take `deviation`.
    void add(const Eigen::VectorXd& row, double target, double deviation) {
        const double weight = 1 / (deviation * deviation);
        misfit += weight * target * target;
        right += weight * target * row;
        matrix.selfadjointView<Eigen::Lower>().rankUpdate(row, weight);
    }

    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(fit_unknowns, fit_unknowns);  ///< its lower half
    Eigen::VectorXd right = Eigen::VectorXd::Zero(fit_unknowns);
    double misfit = 0;  ///< of the solution 0
};

/// The light at the edge of every cell, and in a column for each edge, how it changes with each unknown.
struct FitCurve {
    explicit FitCurve(const FitUnknowns& unknowns) {
        light.back() = unknowns[fit_unknowns - 1];
        gradient(fit_unknowns - 1, fit_cells) = 1;
        for (int cell = fit_cells - 1; cell >= 0; --cell) {
            const int span = cell / cells_a_span;
            const double part = (cell % cells_a_span + 0.5) / cells_a_span;
            const double drop = std::exp(std::lerp(unknowns[span], unknowns[span + 1], part)) / fit_cells;
            light[cell] = light[cell + 1] + drop;
            gradient.col(cell) = gradient.col(cell + 1);
            gradient(span, cell) += drop * (1 - part);
            gradient(span + 1, cell) += drop * part;
        }
    }

    std::vector<double> light = std::vector<double>(fit_cells + 1);
    Eigen::MatrixXd gradient = Eigen::MatrixXd::Zero(fit_unknowns, fit_cells + 1);
};

/// The cell that lies at `way` from 0 to 1, and how far into it.
std::pair<int, double> fit_cell_at(double way) {
    const double cells = std::clamp(way, 0.0, 1.0) * fit_cells;
    const int cell = std::min(static_cast<int>(cells), fit_cells - 1);
    return {cell, cells - cell};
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
        equations.add((1 - part) * curve.gradient.col(cell) + part * curve.gradient.col(cell + 1),
                      reading.light - std::lerp(curve.light[cell], curve.light[cell + 1], part),
                      std::hypot(reading.noise, least_deviation_greys * light_per_grey(reading.light)));
    }
    for (int knot = 1; knot < fit_spans; ++knot) {
        Eigen::VectorXd row = Eigen::VectorXd::Zero(fit_unknowns);
        row[knot - 1] = row[knot + 1] = 1;
        row[knot] = -2;
        equations.add(row, 2 * unknowns[knot] - unknowns[knot - 1] - unknowns[knot + 1],
                      knot > tail_start * fit_spans ? tail_bend : usual_bend);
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

std::function<double(double)> fit_smooth_curve(const std::vector<LightReading>& readings, double least_volts,
                                               double most_volts) {
    const auto way_of = [=](double volts) { return (volts - least_volts) / (most_volts - least_volts); };
    std::vector<LightReading> scaled = readings;
    for (LightReading& each : scaled) each.amplitude_volts = way_of(each.amplitude_volts);
    // The first guess is a logistic curve through the reading that is nearest to a half.
    constexpr double first_width = 0.08;
    const double half_way = std::ranges::min(scaled, {}, [](const LightReading& each) {
                                return std::abs(each.light - 0.5);
                            }).amplitude_volts;
    FitUnknowns unknowns = FitUnknowns::Zero(fit_unknowns);
    for (int knot = 0; knot <= fit_spans; ++knot) {
        const double distance = (static_cast<double>(knot) / fit_spans - half_way) / first_width;
        unknowns[knot] = -std::log(first_width * (2 + 2 * std::cosh(distance)));
    }
    // Levenberg and Marquardt's method. These numbers set its pace, and were tried on simulated panels only.
    constexpr int most_rounds = 200;
    constexpr double first_damping = 1e3;
    constexpr double damping_after_gain = 0.3;
    constexpr double damping_after_loss = 5;
    constexpr double least_gain = 1e-3;
    NormalEquations equations = linearised_fit(unknowns, scaled);
    double damping = first_damping;
    for (int round = 0; round < most_rounds; ++round) {
        Eigen::MatrixXd damped = equations.matrix;
        damped.diagonal().array() += damping;
        const FitUnknowns next = unknowns + damped.ldlt().solve(equations.right);
        const NormalEquations there = linearised_fit(next, scaled);
        const double gain = equations.misfit - there.misfit;
        damping *= gain > 0 ? damping_after_gain : damping_after_loss;
        if (!(gain > 0)) continue;
        unknowns = next;
        equations = there;
        if (gain < least_gain && damping < 1) break;
    }
    return [way_of, light = FitCurve(unknowns).light](double volts) {
        const auto [cell, part] = fit_cell_at(way_of(volts));
        return std::lerp(light[cell], light[cell + 1], part);
    };
}

}  // namespace paneldrive
