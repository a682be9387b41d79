#include "bench/calibrate/vt_calibration.hpp"

#include <algorithm>

#include "bench/calibrate/backlight_flicker.hpp"
#include "bench/calibrate/sensor_linearity.hpp"
#include "bench/calibrate/sweep_levels.hpp"
#include "bench/calibrate/vt_fit.hpp"
#include "core/base/error.hpp"
#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated recordings.

constexpr double advised_passes = 1.5;
constexpr double least_part_of_white = 0.005;  // in a colour that the sensor sees

/// Leaving out some of the readings could hide this fault, but would not cure it.
class Contradiction : public Error {
public:
    using Error::Error;
};

/// Points that are evenly spaced in grey, with closer ones at both ends, rounded as a panel file has them.
/// The sensor's offset hides how dark black is, so the contrast stays the datasheet's.
std::vector<VtPoint> points_of_fit(const std::function<double(double)>& light_at, const Panel& panel) {
    const double black = 1 / panel.optics.front().contrast;
    const auto point_at = [&](double volts) {
        volts = std::round(volts * 1e3) / 1e3;
        return VtPoint{volts, std::round(std::lerp(black, 1, light_at(volts)) * 1e5) / 1e5};
    };
    const VtPoint last{panel.black_volts, point_at(panel.black_volts).transmittance};
    std::vector<VtPoint> points{{panel.white_volts, 1}};
    for (int grey = 254; grey > 0; --grey) {
        if (grey > 2 && grey % (grey > 248 || grey < 8 ? 2 : 8) != 0) continue;
        double bright_volts = panel.white_volts;
        double dark_volts = panel.black_volts;
        while (dark_volts - bright_volts > 1e-5) {
            const double middle = (bright_volts + dark_volts) / 2;
            (light_at(middle) > light_of_code({}, grey / 255.0) ? bright_volts : dark_volts) = middle;
        }
        const VtPoint point = point_at(dark_volts);
        const auto in_order = [](const VtPoint& a, const VtPoint& b) {
            return a.amplitude_volts + 1e-4 < b.amplitude_volts && a.transmittance > b.transmittance;
        };
        if (in_order(points.back(), point) && in_order(point, last)) points.push_back(point);
    }
    points.push_back(last);
    return points;
}

/// One colour's steps, and the black that all colours share.
struct ColourReadings {
    ColourReadings(Colour own, const std::vector<StepLevel>& levels, const PlayedSweep& played)
        : colour(own) {
        const auto is_own = [&](std::size_t step) {
            return step >= vt_mark_steps &&
                   (played.only_colour || (step - vt_mark_steps) / vt_sweep_steps == index_of(colour));
        };
        const double black = pooled_level(levels, is_black_of_sweep).value_or(StepLevel{}).level;
        // Where the ends of the recording cut the step of white, one of the next is as bright.
        std::optional<StepLevel> white;
        for (std::size_t step = vt_mark_steps; step < vt_measure_steps && !white; ++step) {
            if (is_own(step)) white = pooled_level(levels, [&](std::size_t each) { return each == step; });
        }
        if (white) swing = white->level - black;
        for (const auto& [step, level, noise] : levels) {
            if (!is_own(step) && !is_black_of_sweep(step)) continue;
            const double asked_volts =
                vt_measure_volts(*played.panel, !played.only_colour, step).at(index_of(colour));
            readings.push_back(
                {played.true_volts(colour, asked_volts), (level - black) / swing, noise / swing});
        }
        const auto darkest = pooled_level(levels, [&](std::size_t step) {
            return is_own(step) && (is_black_of_sweep(step + 1) || is_black_of_sweep(step + 2));
        });
        if (darkest) dark_noise = darkest->noise * std::sqrt(2) / swing;
    }

    Colour colour;
    /// From black to white. The members below are parts of it, and need it to be positive.
    double swing = 0;
    double dark_noise = HUGE_VAL;
    std::vector<LightReading> readings;
};

/// Throws unless both halves of the readings give the same curve, but for noise.
void require_same_curve(const ColourReadings& earlier, const ColourReadings& later, const Panel& panel) {
    constexpr double most_greys = 4;  // their mean is then within half of that of either
    constexpr double deviations = 3;
    const auto earlier_light_at = fit_smooth_curve(earlier.readings, panel.white_volts, panel.black_volts);
    const auto later_light_at = fit_smooth_curve(later.readings, panel.white_volts, panel.black_volts);
    for (const auto& [volts, light, noise] : earlier.readings) {
        const auto [least, most] = std::minmax({earlier_light_at(volts), later_light_at(volts)});
        const double grey = light_per_grey(most);
        if (most - least <=
            most_greys * grey + deviations * std::hypot(noise, earlier.dark_noise, later.dark_noise))
            continue;
        fail<Contradiction>(
            "the two halves of its readings disagree by {:.0f} of 255 on {} at {:.2f} V, so the light "
            "did not hold still: the backlight drifts or flickers slowly, the sensor moved, or rows "
            "without times were lost; fix the sensor, let the panel warm up, and {}",
            (most - least) / grey, colour_spelling.name(earlier.colour), volts, flicker_remedy);
    }
}

void require_clean(const ColourReadings& colour, double full_swing) {
    constexpr double most_noise_greys = 2.5;
    const std::string name = colour_spelling.name(colour.colour);
    if (!(colour.swing > least_part_of_white * full_swing))
        fail("the sensor sees no {}; check that colour's pin, and use a sensor without a colour filter",
             name);
    const double noise_greys = colour.dark_noise / light_per_grey(0);
    if (noise_greys <= most_noise_greys) return;
    fail(
        "it is too noisy or too coarse: the dark greys of {} are uncertain by {:.1f} of 255, and {} is "
        "the limit; shield the sensor and its cable, give it more light from a backlight that does not "
        "flicker, or record faster, with more bits or for more passes",
        name, noise_greys, most_noise_greys);
}

/// Two steps give the same light on the steep part of the curve only if the DAC gave them one code.
void require_known_dac(const ColourReadings& colour) {
    constexpr double least_gap_volts = 0.1;     // over less, a drifting light could look like a flat step
    constexpr double flat_light_a_volt = 0.15;  // the datasheets' steep parts fall by about 0.5 or more
    std::vector<LightReading> steep = colour.readings;
    std::erase_if(steep, [](const LightReading& each) { return each.light < 0.15 || each.light > 0.85; });
    for (const LightReading& first : steep) {
        for (const LightReading& later : steep) {
            const double gap_volts = later.amplitude_volts - first.amplitude_volts;
            const double most_change =
                std::abs(later.light - first.light) + most_deviations * std::hypot(first.noise, later.noise);
            if (gap_volts < least_gap_volts || most_change > flat_light_a_volt * gap_volts) continue;
            fail<Contradiction>(
                "{} gives the same light at {:.2f} and {:.2f} V, so the DAC has coarse steps; give the --rig "
                "that the stream was made with, such as --rig player, and the true dac_bits in a rig of your "
                "own",
                colour_spelling.name(colour.colour), first.amplitude_volts, later.amplitude_volts);
        }
    }
}

/// Throws if a reading is far from the curve.
MeasuredCurve fit_colour(const ColourReadings& colour, const Panel& panel) {
    constexpr double most_greys = 4;
    MeasuredCurve curve{.colour = colour.colour, .noise_greys = colour.dark_noise / light_per_grey(0)};
    const auto light_at = fit_smooth_curve(colour.readings, panel.white_volts, panel.black_volts);
    const double black = light_at(panel.black_volts);
    const double span = light_at(panel.white_volts) - black;
    for (const auto& [volts, light, noise] : colour.readings) {
        curve.readings.push_back(
            {volts, std::lerp(1 / panel.optics.front().contrast, 1, (light - black) / span)});
        const auto [least, most] = std::minmax({light_at(volts), light});
        if (most - least <= most_greys * light_per_grey(most) + most_deviations * noise) continue;
        fail(
            "{} at {:.2f} V is {:.2g} % of its white away from a falling curve, which is more than noise; "
            "keep the sensor still, the room's light out and the backlight free of flicker, {}",
            colour_spelling.name(colour.colour), volts, 100 * (most - least), same_options_remedy);
    }
    curve.fit = points_of_fit([&](double volts) { return (light_at(volts) - black) / span; }, panel);
    return curve;
}

void require_whole_pass(const std::vector<StepLevel>& levels, double pass_s) {
    constexpr int most_cut_steps = 4;
    int missing = 0;
    for (std::size_t step = vt_mark_steps; step < vt_measure_steps; ++step)
        missing += std::ranges::count(levels, step, &StepLevel::step) == 0 ? 1 : 0;
    if (missing > most_cut_steps)
        fail("it is too short: {} steps of the sweep are missing; record for {:.0f} s or more, without a gap",
             missing, advised_passes * pass_s);
}

void fit_colours(const SweepLevels& levels, const PlayedSweep& played, Calibration& result) {
    std::vector<ColourReadings> colours;
    double sum = 0;
    for (const Colour colour : all_colours) {
        if (played.only_colour.value_or(colour) == colour)
            sum += colours.emplace_back(colour, levels.whole, played).swing;
    }
    for (const ColourReadings& whole : colours) {
        const ColourReadings earlier(whole.colour, levels.halves[0], played);
        const ColourReadings later(whole.colour, levels.halves[1], played);
        if (std::min(earlier.swing, later.swing) > least_part_of_white * std::abs(sum))
            require_same_curve(earlier, later, *played.panel);
    }
    const auto white = pooled_level(levels.whole, [](std::size_t step) { return step == 0; });
    const auto black = pooled_level(levels.whole, is_black_of_sweep);
    WhiteRatio ratio;
    if (white && black) {
        constexpr double deviations = 10;        // of white's noise; those of the colours add to it
        constexpr double least_margin = 0.001;   // for what is left of hum and settling
        constexpr double flicker_margin = 0.01;  // and of flicker
        const double swing = white->level - black->level;
        ratio = {swing / sum, deviations * white->noise / std::abs(swing) +
                                  (result.flickered ? flicker_margin : least_margin)};
    }
    result.doubts.clear();
    if (const auto doubt = judge_sum_of_colours(ratio, !played.only_colour))
        result.doubts.push_back("the greys may be off: " + *doubt);
    if (played.only_colour || !white)
        result.doubts.emplace_back(
            "the sensor is assumed to be linear: without a white that is the sum of three colours, a gentle "
            "saturation looks like another curve; record again with half the light, and compare the results");
    result.curves.clear();
    for (const ColourReadings& colour : colours) {
        require_clean(colour, sum);
        require_known_dac(colour);
        refuse_corners(colour.readings, result.response.rise_shoulder,
                       played.only_colour ? WhiteRatio{} : ratio);
        result.curves.push_back(fit_colour(colour, *played.panel));
    }
}

/// Whether a step is lit in one pass and all but dark in another, as where the stream was not playing.
bool has_idle_steps(const std::vector<StepLevel>& levels, double mark_height) {
    constexpr double least_lit = 0.05;  // of the mark; an estimate, as is the next
    constexpr double most_idle = 0.1;   // of the lit level
    const double black = std::ranges::min(levels, {}, &StepLevel::level).level;
    return std::ranges::any_of(levels, [&](const StepLevel& lit) {
        return lit.level - black > least_lit * mark_height &&
               std::ranges::any_of(levels, [&](const auto& each) {
                   return each.step == lit.step && each.level - black < most_idle * (lit.level - black);
               });
    });
}

FoundSweep clearest_sweep(std::vector<LightTrace> traces, const SweepClock& clock) {
    const auto length_s = [](const LightTrace& trace) { return trace.end_s() - trace.start_s(); };
    const double longest_s = length_s(*std::ranges::max_element(traces, {}, length_s));
    constexpr double least_passes = 0.97;  // the recorder's clock may be off
    if (longest_s < least_passes * clock.pass_s()) {
        fail(
            "it is too short: it lasts {:.3g} s, and one pass of the sweep takes {:.1f} s; record for {:.0f} "
            "s or more",
            longest_s, clock.pass_s(), advised_passes * clock.pass_s());
    }
    std::optional<FoundSweep> best;
    bool flickers = false;
    for (LightTrace& trace : traces) {
        flickers = flickers || looks_like_flicker(trace, clock);
        std::optional<FoundSweep> sweep = find_sweep(std::move(trace), clock);
        if (sweep && (!best || sweep->mark_height > best->mark_height)) best = std::move(sweep);
    }
    if (best) return std::move(*best);
    if (flickers)
        fail(
            "the mark of vt-measure is hidden by flicker, as when a PWM backlight beats with the sample "
            "rate; {}. If the backlight is steady, check the sample rate, {}",
            flicker_remedy, same_options_remedy);
    fail(
        "the mark of vt-measure is not in it, so it is of another pattern, or too noisy to tell; check "
        "its sample rate and that the sensor sees the panel, {}",
        same_options_remedy);
}

Calibration calibrate_sweep(FoundSweep sweep, const PlayedSweep& played) {
    require_dc_coupling(sweep);
    const double smoothed_s = smooth_flicker(sweep);
    Calibration result{.channel = sweep.trace.name,
                       .response = time_edges(sweep),
                       .strays = sweep.trace.strays,
                       .flickered = smoothed_s > 0};
    const double fall_s = result.response.fall_s.value_or(result.response.rise_s.value_or(0));
    SweepLevels levels;
    const auto measure = [&](double from_s, double to_s) {
        levels = read_levels(sweep, from_s, to_s, fall_s);
        require_whole_pass(levels.whole, sweep.clock.pass_s());
        fit_colours(levels, played, result);
        result.passes = (to_s - from_s) / sweep.clock.pass_s();
    };
    try {
        measure(sweep.trace.start_s(), sweep.trace.end_s());
    } catch (const Error& error) {
        if (dynamic_cast<const Contradiction*>(&error) != nullptr &&
            !has_idle_steps(levels.whole, sweep.mark_height))
            throw;
        // The recorder may have run before the stream began, or after it ended.
        const std::vector<int>& marked = sweep.marked_passes;
        const double to_s =
            marked.empty() ? HUGE_VAL : sweep.clock.start_s(std::max(marked.back(), marked.front() + 1), 0);
        if (to_s > sweep.trace.end_s()) throw;
        measure(sweep.clock.start_s(marked.front(), 0), to_s);
    }
    constexpr double least_samples_in_edge = 4;
    for (std::optional<double>* time_s : {&result.response.rise_s, &result.response.fall_s}) {
        if (*time_s < least_samples_in_edge * std::max(sweep.trace.interval_s(), smoothed_s)) time_s->reset();
    }
    return result;
}

}  // namespace

Calibration calibrate_from(std::vector<LightTrace> traces, const PlayedSweep& played,
                           const std::string& name) {
    try {
        return calibrate_sweep(clearest_sweep(std::move(traces), {*played.mode, played.fields}), played);
    } catch (const Error& error) {
        fail("{}: {}", name, error.what());
    }
}

}  // namespace paneldrive
