#include "bench/calibrate/sweep_levels.hpp"

#include <algorithm>
#include <numbers>

#include "bench/calibrate/averages.hpp"
#include "core/base/error.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated recordings.

constexpr std::string_view coupling_remedy =
    "record with DC coupling. A sound card needs its input capacitor bridged, or another recorder in its "
    "place";

/// The time of a step in which the crystal has all but settled.
struct StepWindow {
    std::size_t step = 0;
    double step_start_s = 0;
    double from_s = 0;
    double to_s = 0;
};

struct TaperedMean {
    double mean = 0;
    double noise_gain = 0;  ///< the part of one sample's noise that is left in the mean
    double unsettled = 0;   ///< the part of the step before that is left in it
};

/// The weights rise and fall over a pair of fields. That cancels flicker, and nearly all hum.
TaperedMean tapered_mean(const FoundSweep& sweep, const StepWindow& window, double time_constant_s) {
    const double taper_s = std::min(2 * sweep.clock.field_s(), (window.to_s - window.from_s) / 2);
    double total = 0;
    TaperedMean sums;
    for (const LightSample& sample : sweep.between(window.from_s, window.to_s)) {
        const double weight = std::clamp(
            std::min(sample.time_s - window.from_s, window.to_s - sample.time_s) / taper_s, 1e-9, 1.0);
        total += weight;
        sums.mean += weight * sample.mean;
        sums.noise_gain += weight * weight;
        sums.unsettled += weight * std::exp((window.step_start_s - sample.time_s) / time_constant_s);
    }
    return {sums.mean / total, std::sqrt(sums.noise_gain) / total, sums.unsettled / total};
}

bool starts_from_black(std::size_t step) {
    return step == 0 || (step - vt_mark_steps) % vt_sweep_steps == 0;
}

std::vector<StepWindow> step_windows(const FoundSweep& sweep, double from_s, double to_s) {
    constexpr std::size_t least_samples = 4;
    constexpr double rising_part = 0.6;  // of a step that starts from black, which is left to the crystal
    const SweepClock& clock = sweep.clock;
    std::vector<StepWindow> windows;
    for (int pass = -1; pass < sweep.passes(); ++pass) {
        for (std::size_t step = 0; step < vt_measure_steps; step = std::max(step + 1, vt_mark_steps)) {
            const double start_s = clock.start_s(pass, step);
            const double end_s = clock.start_s(pass, step + 1) - clock.field_s() / 2;
            const double settling_s = starts_from_black(step) ? (end_s - start_s) * rising_part : 0;
            const double settled_s =
                start_s + std::max(settling_s, std::min(clock.share_s(), (end_s - start_s) / 3));
            if (settled_s >= from_s && end_s <= to_s &&
                sweep.between(settled_s, end_s).size() >= least_samples)
                windows.push_back({step, start_s, settled_s, end_s});
        }
    }
    return windows;
}

/// The noise of one sample, from how the late quarters of the last sweep's long, dark steps differ. There the
/// light has next to no flicker and nothing to settle, and the result includes slow noise and what is left of
/// hum.
double noise_of_sample(const FoundSweep& sweep, const std::vector<StepWindow>& windows) {
    constexpr double least_noise = 1e-7;  // of the mark, so that a perfect recording has finite weights
    double squares = 0;
    double count = 0;
    for (const StepWindow& window : windows) {
        if (window.step < vt_measure_steps - vt_dark_steps) continue;
        const auto quarter = [&](double number) {
            const double from_s = std::lerp(window.from_s, window.to_s, number / 4);
            const double to_s = std::lerp(window.from_s, window.to_s, (number + 1) / 4);
            return tapered_mean(sweep, {window.step, from_s, from_s, to_s}, 1);
        };
        const std::array quarters{quarter(1), quarter(2), quarter(3)};
        const double mean = (quarters[0].mean + quarters[1].mean + quarters[2].mean) / 3;
        if (std::isnan(mean)) continue;
        for (const TaperedMean& each : quarters) squares += std::pow((each.mean - mean) / each.noise_gain, 2);
        count += 2;
    }
    return std::max(std::sqrt(squares / std::max(count, 1.0)), least_noise * sweep.mark_height);
}

/// What no mean can remove of a coarse recorder's rounding: all of it, unless noise moves the level over its
/// steps.
double rounding_of_level(const LightTrace& trace, double noise) {
    // Where a sample is the mean of many, their range shows the noise that the recorder had.
    constexpr double deviations_in_range = 4;
    double ranges = 0;
    for (const LightSample& sample : trace.samples) ranges += sample.high - sample.low;
    const double steps =
        std::max(noise, ranges / static_cast<double>(trace.samples.size()) / deviations_in_range) /
        trace.resolution;
    return trace.resolution / std::sqrt(12) * std::exp(-2 * std::pow(std::numbers::pi * steps, 2));
}

std::pair<double, double> extremes_of(std::span<const LightSample> samples) {
    return {std::ranges::min(samples, {}, &LightSample::low).low,
            std::ranges::max(samples, {}, &LightSample::high).high};
}

/// At one end of the recorder's range, noise seems to stop: many samples of a step are exactly alike.
void refuse_clipping(const FoundSweep& sweep, const std::vector<StepWindow>& windows) {
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const StepWindow& window : windows) {
        const auto [low, high] = extremes_of(sweep.between(window.from_s, window.to_s));
        lowest = std::min(lowest, low);
        highest = std::max(highest, high);
    }
    double at_black = 0;
    double at_white = 0;
    double least_spread = HUGE_VAL;
    std::vector<double> usual_parts;
    for (const StepWindow& window : windows) {
        const std::span<const LightSample> samples = sweep.between(window.from_s, window.to_s);
        const auto part = [&](double level, auto member) {
            return static_cast<double>(std::ranges::count(samples, level, member) - 1) /
                   static_cast<double>(samples.size());
        };
        const auto [low, high] = extremes_of(samples);
        if (low == lowest) at_black = std::max(at_black, part(low, &LightSample::low));
        if (high == highest) at_white = std::max(at_white, part(high, &LightSample::high));
        if (low == lowest || high == highest) continue;
        const auto [settled_low, settled_high] = extremes_of(samples.last(samples.size() / 2));
        least_spread = std::min(least_spread, settled_high - settled_low);
        usual_parts.push_back(std::max(part(low, &LightSample::low), part(high, &LightSample::high)));
    }
    // Without noise, samples are alike anywhere, or spread by a little flicker alone.
    constexpr double flicker_spread = 3e-4;  // of the mark
    constexpr double rounding_spread = 2.5;  // of the recorder's steps
    if (least_spread < std::max(flicker_spread * sweep.mark_height, rounding_spread * sweep.trace.resolution))
        return;
    constexpr double clipped_part = 0.15;  // of a step's samples, beyond twice what other steps have alike
    const double most_part = clipped_part + 2 * median_of(usual_parts);
    if (at_white > most_part)
        fail("it is clipped at white; lower the gain or the light, or record a wider range");
    if (at_black > most_part)
        fail(
            "it is clipped at black; add an offset or record a wider range, so that the noise around black "
            "shows");
}

void require_steady_black(const FoundSweep& sweep, const std::vector<StepLevel>& levels) {
    constexpr double most_drift = 2e-4;  // of white; about 5 of 255 in the darkest blue
    const std::optional<StepLevel> black = pooled_level(levels, is_black_of_sweep);
    for (const StepLevel& each : levels) {
        if (!black || !is_black_of_sweep(each.step)) continue;
        const double drift = std::abs(each.level - black->level);
        if (drift <= most_drift * sweep.mark_height + most_deviations * each.noise) continue;
        fail(
            "its black moves by {:.2g} % of white, so it is AC-coupled, the room's light changes, rows "
            "without times were lost, or the backlight flickers slowly; shield the sensor, log the times, "
            "feed the backlight with steady DC, and {}",
            100 * drift / sweep.mark_height, coupling_remedy);
    }
}

}  // namespace

void require_dc_coupling(const FoundSweep& sweep) {
    const SweepClock& clock = sweep.clock;
    const double first_mark_s =
        clock.start_s(sweep.marked_passes.empty() ? 0 : sweep.marked_passes.front(), 0);
    const double from_s =
        std::max(sweep.trace.start_s(), std::min(first_mark_s, sweep.trace.end_s() - clock.pass_s()));
    std::vector<double> levels;
    std::vector<double> changes;
    for (int share = 0; share * clock.share_s() < clock.pass_s(); ++share) {
        const auto level =
            sweep.mean(from_s + share * clock.share_s(), from_s + (share + 1) * clock.share_s());
        if (level && !levels.empty()) changes.push_back(std::abs(*level - levels.back()));
        if (level) levels.push_back(*level);
    }
    if (changes.empty()) return;
    std::ranges::sort(levels);
    // Whether the outermost of `parts` equal parts of the levels spreads over more than `most` of the swing.
    const auto spreads = [&](std::size_t parts, double most) {
        constexpr double changes_of_noise = 4;  // noise may add this many usual changes
        // Both ends are tried, because the sign of such a recording is easily mistaken.
        const std::size_t count = levels.size() / parts;
        return std::min(levels[count] - levels.front(), levels.back() - levels[levels.size() - 1 - count]) >
               most * (levels.back() - levels.front()) + changes_of_noise * median_of(changes);
    };
    constexpr double most_in_quarter = 0.08;
    constexpr double most_in_eighth =
        0.02;  // passes simulated shallow curves, whose quarter is not all black
    if (spreads(4, most_in_quarter) && spreads(8, most_in_eighth))
        fail("it is AC-coupled: after each flash it swings far past black; {}", coupling_remedy);
}

SweepLevels read_levels(const FoundSweep& sweep, double from_s, double to_s, double fall_s) {
    constexpr double time_constants_in_fall = 2.2;  // ln 9, from 90 to 10 %
    constexpr double least_fall_s = 1e-4;           // in place of one that is unknown
    const std::vector<StepWindow> windows = step_windows(sweep, from_s, to_s);
    if (windows.empty()) return {};
    refuse_clipping(sweep, windows);
    const double noise = noise_of_sample(sweep, windows);
    // It is the same in every pass, so it must not shrink when they are pooled.
    const double rounding =
        rounding_of_level(sweep.trace, noise) * std::sqrt((to_s - from_s) / sweep.clock.pass_s());
    SweepLevels levels;
    const auto level_of = [&](const StepWindow& window) {
        const TaperedMean light =
            tapered_mean(sweep, window, std::max(fall_s, least_fall_s) / time_constants_in_fall);
        StepLevel level{window.step, light.mean, std::hypot(noise * light.noise_gain, rounding)};
        if (!starts_from_black(window.step) && !levels.whole.empty() &&
            levels.whole.back().step + 1 == window.step)
            level.level += (light.mean - levels.whole.back().level) * light.unsettled / (1 - light.unsettled);
        return level;
    };
    for (const StepWindow& window : windows) {
        const auto passes = std::ranges::count(windows, window.step, &StepWindow::step);
        const auto pass = std::ranges::count(levels.whole, window.step, &StepLevel::step);
        if (2 * pass + 1 != passes) {
            levels.halves.at(2 * pass < passes ? 0 : 1).push_back(level_of(window));
        } else {
            const std::span<const LightSample> samples = sweep.between(window.from_s, window.to_s);
            const double middle_s = samples[samples.size() / 2].time_s;
            levels.halves[0].push_back(level_of({window.step, window.step_start_s, window.from_s, middle_s}));
            levels.halves[1].push_back(level_of({window.step, window.step_start_s, middle_s, window.to_s}));
        }
        levels.whole.push_back(level_of(window));
    }
    require_steady_black(sweep, levels.whole);
    return levels;
}

std::optional<StepLevel> pooled_level(const std::vector<StepLevel>& levels,
                                      const std::function<bool(std::size_t)>& wanted) {
    WeightedMean mean;
    for (const StepLevel& each : levels) {
        if (wanted(each.step)) mean.add(each.level, 1 / (each.noise * each.noise));
    }
    if (mean.weights == 0) return std::nullopt;
    return StepLevel{.level = mean.sum / mean.weights, .noise = 1 / std::sqrt(mean.weights)};
}

}  // namespace paneldrive
