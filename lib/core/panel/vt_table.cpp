#include "core/panel/vt_table.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

/// Rows that share one transmittance after smoothing.
struct VtPool {
    double light_sum = 0;
    double volts_sum = 0;
    std::size_t first = 0;
    std::size_t count = 0;

    [[nodiscard]] double light() const { return light_sum / static_cast<double>(count); }
};

/// Least-squares monotone fit: neighbours that do not fall are pooled.
std::vector<VtPool> pool_rows(const std::vector<VtRow>& rows, const std::vector<double>& light) {
    std::vector<VtPool> pools;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        VtPool pool{light[i], rows[i].volts, i, 1};
        while (!pools.empty() && (pools.back().light() <= pool.light() + 1e-9 ||
                                  rows[pool.first - 1].volts == rows[pool.first].volts)) {
            const VtPool& before = pools.back();
            pool = {before.light_sum + pool.light_sum, before.volts_sum + pool.volts_sum, before.first,
                    before.count + pool.count};
            pools.pop_back();
        }
        pools.push_back(pool);
    }
    return pools;
}

struct VtFit {
    std::vector<VtPoint> points;
    double moved = 0;  ///< the largest change that smoothing made, as a part of the brightest value
};

VtFit fit_column(const std::vector<VtRow>& rows, std::size_t column, const std::string& name,
                 const Panel& panel) {
    constexpr double most_noise = 0.06;
    std::vector<double> light(rows.size());
    std::ranges::transform(rows, light.begin(), [&](const VtRow& row) { return row.light[column]; });
    const double brightest = std::ranges::max(light);
    if (brightest <= 0 || light.front() <= light.back()) {
        fail(
            "{}:{}: the transmittance must fall as the amplitude rises, as the panel is normally white; are "
            "the columns right?",
            name, rows.back().line);
    }
    // Nine digits make percent and fractions the same doubles.
    for (double& value : light) value = std::round(value / brightest * 1e9) / 1e9;

    VtFit fit;
    std::size_t worst = 0;
    const std::vector<VtPool> pools = pool_rows(rows, light);
    for (const VtPool& pool : pools) {
        const double level = std::max(0.0, pool.light());
        for (std::size_t i = pool.first; i < pool.first + pool.count; ++i) {
            if (std::abs(light[i] - level) <= fit.moved) continue;
            fit.moved = std::abs(light[i] - level);
            worst = i;
        }
        if (!fit.points.empty() && fit.points.back().transmittance <= level) fit.points.pop_back();
        const double volts = &pool == &pools.front()  ? rows.front().volts
                             : &pool == &pools.back() ? rows.back().volts
                                                      : pool.volts_sum / static_cast<double>(pool.count);
        fit.points.push_back({volts, level});
    }
    if (fit.moved > most_noise) {
        fail(
            "{}:{}: the transmittance {:g} at {:g} V is {:.0f} % away from a falling curve, which is more "
            "than noise; correct or remove the row",
            name, rows[worst].line, rows[worst].light[column], rows[worst].volts, fit.moved * 100);
    }
    fit.points = from_white_to_black(fit.points, panel);
    if (fit.points.size() < 2 || fit.points.back().transmittance > 0.5) {
        fail(
            "{}: the transmittance does not fall to a half between {:g} and {:g} V; measure from white to "
            "black",
            name, panel.white_volts, panel.black_volts);
    }
    return fit;
}

}  // namespace

VtCurves read_vt_table(InputFile file, const Panel& panel, const Caller& caller) {
    const std::string name = file.name();
    std::vector<VtRow> rows = read_vt_rows(std::move(file));
    for (const VtRow& row : rows) {
        if (row.volts >= 0 && row.volts <= panel.headroom_volts()) continue;
        fail(
            "{}:{}: {:g} V is outside the {}'s amplitudes of 0 to {:g} V; give the distance from the centre "
            "of {:g} V, in volts",
            name, row.line, row.volts, panel.name, panel.headroom_volts(), panel.centre.typical_volts);
    }
    std::ranges::sort(rows, [](const VtRow& a, const VtRow& b) {
        return std::tie(a.volts, a.light) < std::tie(b.volts, b.light);
    });

    double moved = 0;
    const auto curve = [&](std::size_t colour) {
        VtFit fit = fit_column(rows, std::min(colour, rows[0].light.size() - 1), name, panel);
        moved = std::max(moved, fit.moved);
        return VtCurve(std::move(fit.points), panel.vt_shoulder);
    };
    VtCurves curves{curve(0), curve(1), curve(2)};
    if (moved > 1e-6) {
        caller.notice(fmt::format("{} does not fall steadily; smoothed it, by at most {:.2g} % of white",
                                  name, moved * 100));
    }
    const auto& used = curves[1].points();
    if (used.front().amplitude_volts > panel.white_volts + 0.05 ||
        used.back().amplitude_volts < panel.black_volts - 0.05) {
        caller.notice(fmt::format("{} covers {:g} to {:g} V only, so those are the picture's white and black",
                                  name, used.front().amplitude_volts, used.back().amplitude_volts));
    }
    return curves;
}

}  // namespace paneldrive
