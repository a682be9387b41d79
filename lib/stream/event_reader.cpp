#include "stream/event_reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.hpp"

namespace paneldrive {

double estimate_sample_period(std::vector<std::int64_t> gaps, std::int64_t printed) {
    constexpr int most_divisions = 1000;
    std::erase(gaps, 0);
    if (gaps.empty()) return 1;
    std::ranges::sort(gaps);
    gaps.erase(std::unique(gaps.begin(), gaps.end()), gaps.end());
    const std::int64_t exact = std::accumulate(gaps.begin(), gaps.end(), std::int64_t{0},
                                               [](auto a, auto b) { return std::gcd(a, b); });
    const auto slop = static_cast<double>(std::min(exact, printed));
    for (int parts = 1; parts <= most_divisions; ++parts) {
        double period = static_cast<double>(gaps.front()) / parts;
        if (period <= static_cast<double>(exact) || period < 4 * slop) break;
        double known_from = parts;  // the periods that `period` was measured over
        const auto fits = [&](std::int64_t ticks) {
            const auto gap = static_cast<double>(ticks);
            const double count = std::round(gap / period);
            if (std::abs(gap - count * period) > slop * (1 + count / known_from)) return false;
            period = gap / count;
            known_from = count;
            return true;
        };
        if (std::ranges::all_of(gaps, std::ref(fits))) return period + slop;
    }
    return static_cast<double>(exact);
}

void EventReader::keep_samples(double rate_hz, bool exact) {
    clock = {rate_hz, exact ? 0.0 : 1.0, true};
}

void EventReader::expand_to_samples(double tick_hz, std::int64_t rate_hz) {
    keep_samples(static_cast<double>(rate_hz), true);
    samples_per_tick_ = clock.tick_hz / tick_hz;
}

void EventReader::keep_times(double tick_hz, std::optional<double> capture_rate_hz) {
    constexpr std::size_t events_to_study = 20'000;
    const auto nanosecond = std::max<std::int64_t>(1, std::llround(tick_hz / 1e9));
    clock = {tick_hz, 0, false};
    if (capture_rate_hz) {
        const double period = tick_hz / *capture_rate_hz;
        clock.resolution_ticks =
            std::max(1.0, period + (period == std::round(period) ? 0 : static_cast<double>(nanosecond)));
        return;
    }
    std::vector<std::int64_t> gaps;
    while (ahead_.size() < events_to_study && pull()) {
        // The first row need not be on a sample.
        if (ahead_.size() > 2) gaps.push_back(ahead_.back().tick - ahead_[ahead_.size() - 2].tick);
    }
    clock.resolution_ticks = estimate_sample_period(gaps, nanosecond);
}

bool EventReader::pull() {
    ended_ = ended_ || !next_event(latest_);
    if (ended_) return false;
    const std::int64_t origin = origin_.value_or(latest_.tick);
    origin_ = origin;
    PinEvent& event = ahead_.emplace_back(latest_);
    event.tick -= origin;
    if (samples_per_tick_ > 0) {
        const double sample = std::round(static_cast<double>(event.tick) * samples_per_tick_);
        if (sample > static_cast<double>(samples_read()) + clock.tick_hz)
            fail("the stream stands still for over a second; it is damaged, so make it again");
        event.tick = static_cast<std::int64_t>(sample);
    }
    return true;
}

void EventReader::fill(PinBlock& block) {
    block.reset(PinBlock::capacity, pins);
    const bool expanding = samples_per_tick_ > 0;
    const std::size_t needed = expanding ? 2 : 1;
    std::size_t count = 0;
    while (count < PinBlock::capacity) {
        if (ahead_.size() < needed) {
            if (!pull()) break;
            continue;
        }
        if (expanding && ahead_[1].tick <= samples_read() + static_cast<std::int64_t>(count)) {
            ahead_.pop_front();
            continue;
        }
        const PinEvent& event = ahead_.front();
        block.logic[count] = event.logic;
        for (std::size_t i = 0; i < most_analog_pins; ++i) {
            if (pins.has_analog(i)) block.volts[i][count] = event.volts[i];
        }
        if (!clock.uniform) block.ticks.push_back(event.tick);
        if (!expanding) ahead_.pop_front();
        ++count;
    }
    block.truncate(count);
}

}  // namespace paneldrive
