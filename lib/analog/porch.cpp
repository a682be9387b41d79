#include "analog/porch.hpp"

#include <cmath>
#include <numbers>

namespace paneldrive {
namespace {

using Phasor = std::complex<float>;
constexpr double full_turn = 2 * std::numbers::pi;
constexpr double tip_centre_s = 2.35e-6;
constexpr double tip_s = 3.2e-6;
constexpr double burst_s = 2.2e-6;

Phasor turned_by(double cycles) {
    return Phasor(std::polar(1.0, full_turn * cycles));
}

/// For each line, the amplitude and the phase of a tone at `centre_s`, through a Hann window. For 0 Hz it
/// is the mean level.
std::vector<Phasor> measure_tones(SampleWindow& samples, const TelevisionField& field, double centre_s,
                                  double length_s, double tone_hz) {
    const double cycles_a_sample = tone_hz / field.samples_in(1);
    const auto count = static_cast<std::size_t>(field.samples_in(length_s));
    const double middle = static_cast<double>(count - 1) / 2;
    std::vector<Phasor> weights(count);
    std::vector<float> window(count);
    Phasor leak = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const double x = static_cast<double>(i) - middle;
        const double span = static_cast<double>(count + 1);
        window[i] = static_cast<float>((1 + std::cos(full_turn * x / span)) / span);
        weights[i] = window[i] * turned_by(-cycles_a_sample * x);
        leak += weights[i];
    }
    // A tone's weights must sum to 0, because the signal may have any offset.
    for (std::size_t i = 0; i < count && tone_hz > 0; ++i)
        weights[i] = 2.0F * (weights[i] - leak * window[i]);

    std::vector<Phasor> tones;
    std::vector<float> levels(count);
    for (const double start : field.lines.starts) {
        const double first = start + field.samples_in(centre_s) - middle;
        samples.read(0, std::llround(first), levels);
        Phasor sum = 0;
        for (std::size_t i = 0; i < count; ++i) sum += weights[i] * levels[i];
        tones.push_back(field.sign * sum * turned_by(cycles_a_sample * (first - std::round(first))));
    }
    return tones;
}

float usual_amplitude(const std::vector<Phasor>& tones) {
    std::vector<float> powers(tones.size());
    std::ranges::transform(tones, powers.begin(), [](Phasor tone) { return std::norm(tone); });
    return std::sqrt(median_of(std::move(powers)));
}

/// Sets the cycles in a line and the first sign of V. False if the bursts do not turn as the system's do.
bool count_cycles(const std::vector<Phasor>& bursts, double cycles_by_clock, double standard_cycles,
                  Subcarrier& carrier) {
    const bool alternates = carrier.system->alternates;
    Phasor turn = 0;
    float power = 0;
    for (std::size_t line = 1; line < bursts.size(); ++line) {
        // PAL's burst also swings by a quarter turn. This takes the first line's V as positive.
        const Phasor swing = !alternates ? 1 : Phasor(0, line % 2 == 1 ? -1 : 1);
        turn += bursts[line] * std::conj(bursts[line - 1]) * swing;
        power += std::norm(bursts[line]);
    }
    // The bursts tell only a fraction of a cycle. Game consoles keep the standard's frequency but not its
    // count, so for them the whole cycles come from the clock.
    const double fraction = std::arg(turn) / full_turn;
    const double ambiguity = alternates ? 0.5 : 1;
    const bool is_standard = std::abs(std::remainder(standard_cycles - fraction, ambiguity)) < 0.05;
    const double steps =
        std::round(((is_standard ? standard_cycles : cycles_by_clock) - fraction) / ambiguity);
    carrier.cycles_a_line = fraction + steps * ambiguity;
    carrier.first_v_sign = alternates && std::llround(steps) % 2 != 0 ? -1 : 1;
    return std::abs(turn) > 0.5F * power;
}

/// Takes out of each line's phase what is only noise. Noise changes the bursts' lengths as much as their
/// angles, while an unsteady time base changes only the angles, which must then be followed.
void steady_phases(Subcarrier& carrier) {
    constexpr std::ptrdiff_t reach_lines = 8;
    std::vector<Phasor>& phases = carrier.phases;
    const std::ptrdiff_t count = std::ssize(phases);
    std::vector<Phasor> turns(count);
    for (std::ptrdiff_t line = 0; line < count; ++line) {
        turns[line] = turned_by(carrier.cycles_a_line * static_cast<double>(line));
        phases[line] *= std::conj(turns[line]) / carrier.burst_amplitude;
    }
    std::vector<Phasor> means(count);
    std::vector<float> angles(count);  // from the means; 0 for a line without a burst
    float length_variance = 0;
    float angle_variance = 0;
    for (std::ptrdiff_t line = 0; line < count; ++line) {
        Phasor sum = 1e-6F;
        for (auto i = std::max<std::ptrdiff_t>(line - reach_lines, 0); i <= line + reach_lines && i < count;
             ++i)
            sum += phases[i];
        means[line] = sum / std::sqrt(std::norm(sum));
        const float length = std::sqrt(std::norm(phases[line]));
        if (length < 0.4F) continue;
        angles[line] = std::arg(phases[line] * std::conj(means[line]));
        length_variance += (length - 1) * (length - 1);
        angle_variance += angles[line] * angles[line];
    }
    const float followed = angle_variance > length_variance ? 1 - length_variance / angle_variance : 0;
    for (std::ptrdiff_t line = 0; line < count; ++line)
        phases[line] = means[line] * std::polar(1.0F, followed * angles[line]) * turns[line];
    // Noise also makes the bursts look longer.
    carrier.burst_amplitude /= 1 + std::min(length_variance, angle_variance) / static_cast<float>(2 * count);
}

}  // namespace

PorchLevels measure_porch_levels(SampleWindow& samples, const TelevisionField& field) {
    PorchLevels levels;
    for (const Phasor tip : measure_tones(samples, field, tip_centre_s, tip_s, 0))
        levels.tips.push_back(tip.real());
    for (const Phasor blanking : measure_tones(samples, field, burst_centre_s, burst_s, 0))
        levels.blankings.push_back(blanking.real());
    return levels;
}

std::optional<Subcarrier> lock_subcarrier(SampleWindow& samples, const TelevisionField& field,
                                          const ColourSystem& system, float least_amplitude) {
    Subcarrier carrier{
        .system = &system,
        .phases = measure_tones(samples, field, burst_centre_s, burst_s, system.subcarrier_hz)};
    carrier.burst_amplitude = usual_amplitude(carrier.phases);
    const double cycles_by_clock = system.subcarrier_hz * field.lines.period / samples.input().rate_hz;
    if (carrier.burst_amplitude <= least_amplitude ||
        !count_cycles(carrier.phases, cycles_by_clock, system.subcarrier_hz * field.raster->line_s, carrier))
        return std::nullopt;
    // NTSC's burst lies at 180 degrees from U, and PAL's at 135 towards the line's V.
    for (std::size_t line = 0; line < carrier.phases.size(); ++line)
        carrier.phases[line] *= system.alternates ? turned_by(-0.375 * carrier.v_sign(line)) : -1;
    steady_phases(carrier);
    return carrier;
}

bool is_secam(SampleWindow& samples, const TelevisionField& field) {
    constexpr double between_subcarriers_hz = (4.25e6 + 4.40625e6) / 2;
    constexpr double after_burst_s = 9.1e-6;
    if (field.raster != &raster_625) return false;
    const auto amplitude_at = [&](double centre_s) {
        return usual_amplitude(measure_tones(samples, field, centre_s, burst_s, between_subcarriers_hz));
    };
    const float late = amplitude_at(after_burst_s);
    return late > 0.08F * field.lines.depth && late > 0.6F * amplitude_at(burst_centre_s) &&
           late > 1.5F * amplitude_at(tip_centre_s);
}

}  // namespace paneldrive
