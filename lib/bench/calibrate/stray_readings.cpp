#include "bench/calibrate/stray_readings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "bench/calibrate/running_median.hpp"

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

/// Of each run of `block` samples. A stray widens one or two, and the flashes of a dimmed backlight all.
struct BlockRanges {
    BlockRanges(std::span<const LightSample> samples, std::size_t block) {
        for (std::size_t at = 0; at < samples.size(); at += block) {
            const auto [low, high] =
                inner_range(samples.subspan(at, std::min(block, samples.size() - at)), 0);
            lows.push_back(low);
            highs.push_back(high);
            spreads.push_back(high - low);
        }
    }

    std::vector<double> lows;
    std::vector<double> highs;
    std::vector<double> spreads;
};

/// Whether the level jumps within `reach` samples of `at`. The light of even the shortest flash glides.
bool jumps_near(std::span<const LightSample> samples, std::size_t at, std::size_t reach) {
    constexpr double least_jump = 0.6;  // of the range there
    const auto near = around(samples, at, reach);
    const auto [low, high] = inner_range(near, 0);
    const auto is_jump = [least = least_jump * (high - low)](const LightSample& a, const LightSample& b) {
        return std::abs(b.mean - a.mean) > least;
    };
    return std::ranges::adjacent_find(near, is_jump) != near.end();
}

/// Marks the runs of one level that the readings jump to and back from, as when a converter sticks.
std::vector<bool> stuck_runs(std::span<const LightSample> samples, double usual_spread) {
    constexpr double least_jump = 4;  // times the change beside it
    const auto jump = [&](std::size_t inside, std::size_t beside, std::size_t beyond) {
        const double height = samples[inside].mean - samples[beside].mean;
        const double change = std::max(std::abs(samples[beside].mean - samples[beyond].mean), usual_spread);
        return std::abs(height) > least_jump * change ? height : 0;
    };
    std::vector<bool> stuck(samples.size());
    for (std::size_t from = 2, to = 2; from + 2 < samples.size(); from = to) {
        while (to + 2 < samples.size() && samples[to].mean == samples[from].mean) ++to;
        if (to > from + 1 && jump(from, from - 1, from - 2) * jump(from, to, to + 1) > 0)
            std::fill_n(stuck.begin() + static_cast<std::ptrdiff_t>(from), to - from, true);
    }
    return stuck;
}

/// More than `most_part` of the samples are no strays, but flicker or clipping.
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

/// Whether `level` is written as `whole` is, less one character.
bool lacks_a_digit_of(double level, double whole) {
    const std::string part = fmt::format("{}", level);
    std::string text = fmt::format("{}", whole);
    return text.erase(std::ranges::mismatch(text, part).in1 - text.begin(), 1) == part && level != whole;
}

/// A serial line can spoil as many readings as a dimmer darkens. But only its spikes are often a neighbour
/// less one digit.
void drop_lost_digits(LightTrace& trace, double margin) {
    constexpr std::size_t reach = 4;
    constexpr double least_telling_part = 0.15;  // of the spikes; noise changes the last digits of the others
    constexpr double most_spoilt_part = 0.25;
    const std::span<const LightSample> samples = trace.samples;
    std::vector<bool> spikes(samples.size());
    double telling = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const auto near = around(samples, i, reach);
        const auto is_whole = [&](const LightSample& each) {
            return lacks_a_digit_of(samples[i].mean, each.mean);
        };
        spikes[i] = std::abs(samples[i].mean - inner_range(near, 0.5).first) > margin &&
                    jumps_near(samples, i, reach);
        if (spikes[i] && std::ranges::any_of(near, is_whole)) ++telling;
    }
    if (telling > least_telling_part * static_cast<double>(std::ranges::count(spikes, true)))
        drop_if_rare(trace, most_spoilt_part, [&](std::size_t i) { return spikes[i]; });
}

}  // namespace

void drop_stray_readings(LightTrace& trace) {
    constexpr double most_stray_part = 0.02;
    constexpr double most_zero_part = 0.1;
    constexpr double block_s = 0.025;  // a cycle of hum or PWM; five are hardly longer than the shortest step
    constexpr double most_spreads = 2;  // six standard deviations of noise
    const std::vector<LightSample>& samples = trace.samples;
    const auto block = static_cast<std::size_t>(std::clamp(block_s / trace.interval_s(), 6.0, 30.0));
    const double usual_spread = std::max(median_of(BlockRanges(samples, block).spreads), trace.resolution);

    // Zeros come in runs of any length. True ones are within the range of the other readings.
    std::vector<LightSample> others = samples;
    std::erase_if(others, [](const LightSample& sample) { return sample.mean == 0; });
    if (others.empty()) return;
    const std::pair range = inner_range(others, most_stray_part);
    if (range.first > usual_spread / 2 || range.second < -usual_spread / 2)
        drop_if_rare(trace, most_zero_part, [&](std::size_t i) { return samples[i].mean == 0; });

    const std::vector<bool> stuck = stuck_runs(samples, usual_spread);
    drop_if_rare(trace, most_stray_part, [&](std::size_t i) { return stuck[i]; });

    drop_lost_digits(trace, most_spreads * usual_spread);

    const BlockRanges blocks(samples, block);
    drop_if_rare(trace, most_stray_part, [&](std::size_t i) {
        const auto usual = [&](const std::vector<double>& values) {
            return median_around(values, i / block, 2);
        };
        const double margin = most_spreads * std::max(usual(blocks.spreads), usual_spread);
        const bool is_outside =
            samples[i].mean < usual(blocks.lows) - margin || samples[i].mean > usual(blocks.highs) + margin;
        return is_outside && jumps_near(samples, i, 2 * block);
    });
}

}  // namespace paneldrive
