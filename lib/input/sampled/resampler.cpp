#include "input/sampled/resampler.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace paneldrive {
namespace {

constexpr std::size_t resampling_phases = 1U << kernels::resampling_phase_bits;

/// How many of the taps lie before the sample that precedes the place.
double taps_before(std::size_t taps) {
    return static_cast<double>(taps) / 2 - 1;
}

}  // namespace

Resampler::Resampler(double reach, const std::function<double(double)>& weight)
    : taps_(kernels::whole_level_blocks(2 * static_cast<std::size_t>(std::ceil(reach)))),
      weights_(resampling_phases * taps_) {
    for (std::size_t phase = 0; phase < resampling_phases; ++phase) {
        const std::span row(&weights_[phase * taps_], taps_);
        const double place = taps_before(taps_) + (static_cast<double>(phase) + 0.5) / resampling_phases;
        for (std::size_t tap = 0; tap < taps_; ++tap) {
            const double distance = std::abs(static_cast<double>(tap) - place);
            row[tap] = distance < reach ? static_cast<float>(weight(distance)) : 0;
        }
        const float sum = std::accumulate(row.begin(), row.end(), 0.0F);
        for (float& value : row) value /= sum;
    }
}

Resampler Resampler::box(double width) {
    const double reach = (width + 1) / 2;
    return {reach, [=](double distance) { return std::min(1.0, reach - distance); }};
}

Resampler Resampler::triangle(double reach) {
    return {reach, [=](double distance) { return reach - distance; }};
}

Resampler Resampler::low_pass(double step) {
    constexpr double kaiser_beta = 4.8;  // 52 dB, and a transition of 3.1 / taps cycles a sample
    const double reach = step < 0.85 ? 8 : 4 * std::ceil(step / 1.15);
    return {reach, [=](double distance) {
                const double angle = std::numbers::pi * distance / std::max(1.0, step);
                const double part = distance / reach;
                return std::sin(angle) / angle *
                       std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - part * part));
            }};
}

void Resampler::read(SampleWindow& samples, int channel, Places places, float* out, kernels::LevelMap map) {
    constexpr std::size_t outputs_in_cache = 512;
    constexpr double one = 0x1p32;
    for (std::size_t done = 0; done < places.count; done += outputs_in_cache) {
        const std::size_t count =
            kernels::whole_level_blocks(std::min(outputs_in_cache, places.count - done));
        const double first = places.first + static_cast<double>(done) * places.step - taps_before(taps_);
        const double first_sample = std::floor(first);
        const std::size_t needed =
            static_cast<std::size_t>(static_cast<double>(count) * places.step) + taps_ + 2;
        if (levels_.size() < needed) levels_.resize(needed);
        samples.read(channel, static_cast<std::int64_t>(first_sample), {levels_.data(), needed});
        kernels::resample_levels({.weights = weights_.data(),
                                  .taps = taps_,
                                  .first = static_cast<std::uint64_t>((first - first_sample) * one),
                                  .step = static_cast<std::uint64_t>(places.step * one),
                                  .map = map},
                                 levels_.data(), count, out + done);
        map.offset += map.slope * outputs_in_cache;
    }
}

}  // namespace paneldrive
