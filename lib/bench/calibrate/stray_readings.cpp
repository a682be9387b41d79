#include "bench/calibrate/stray_readings.hpp"

#include <algorithm>
#include <span>

#include "core/base/statistics.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated recordings.

/// The levels between which all but the lowest and the highest `part` of the samples lie.
std::pair<double, double> inner_range(std::span<const LightSample> samples, double part) {
    std::vector<double> levels;
    for (const LightSample& sample : samples) levels.push_back(sample.mean);
    std::ranges::sort(levels);
    const auto outer = static_cast<std::size_t>(part * static_cast<double>(levels.size()));
    return {levels[outer], levels[levels.size() - 1 - outer]};
}

/// More than `most_part` of the samples are no strays, but the flashes of a dimmed backlight, or clipping.
void drop_if_rare(LightTrace& trace, double most_part, const std::function<bool(std::size_t)>& is_stray) {
    std::vector<LightSample> kept;
    for (std::size_t i = 0; i < trace.samples.size(); ++i) {
        if (!is_stray(i)) kept.push_back(trace.samples[i]);
    }
    const std::size_t strays = trace.samples.size() - kept.size();
    if (static_cast<double>(strays) > most_part * static_cast<double>(trace.samples.size())) return;
    trace.strays += strays;
    trace.samples = std::move(kept);
}

}  // namespace

void drop_stray_readings(LightTrace& trace) {
    constexpr double most_stray_part = 0.02;
    constexpr double most_zero_part = 0.1;
    constexpr double block_s = 0.025;   // five blocks are hardly longer than the shortest step
    constexpr double most_spreads = 4;  // beyond the quartiles: six standard deviations of noise
    const std::vector<LightSample>& samples = trace.samples;
    const auto block = static_cast<std::size_t>(std::clamp(block_s / trace.interval_s(), 5.0, 30.0));
    const auto quartiles_of_blocks = [&] {
        std::vector<std::pair<double, double>> quartiles;
        for (std::size_t at = 0; at < samples.size(); at += block) {
            const std::size_t from = at - std::min(at, 2 * block);
            quartiles.push_back(inner_range(
                std::span(samples).subspan(from, std::min(at + 3 * block, samples.size()) - from), 0.25));
        }
        return quartiles;
    };
    std::vector<double> spreads;
    for (const auto& [low, high] : quartiles_of_blocks()) spreads.push_back(high - low);
    const double usual_spread = std::max(median_of(spreads), trace.resolution);

    // Zeros come in runs of any length. True ones have others just beside them.
    const auto beside_zero = std::ranges::count_if(samples, [&](const LightSample& sample) {
        return sample.mean != 0 && std::abs(sample.mean) <= usual_spread;
    });
    if (4 * beside_zero < std::ranges::count(samples, 0.0, &LightSample::mean))
        drop_if_rare(trace, most_zero_part, [&](std::size_t i) { return samples[i].mean == 0; });

    const auto is_outside = [&](std::size_t i, std::pair<double, double> range) {
        const double margin = most_spreads * std::max(range.second - range.first, usual_spread);
        return samples[i].mean < range.first - margin || samples[i].mean > range.second + margin;
    };
    const auto whole = inner_range(samples, most_stray_part);
    drop_if_rare(trace, most_stray_part, [&](std::size_t i) { return is_outside(i, whole); });
    const auto quartiles = quartiles_of_blocks();
    drop_if_rare(trace, most_stray_part, [&](std::size_t i) { return is_outside(i, quartiles[i / block]); });
}

}  // namespace paneldrive
