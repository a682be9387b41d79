#include "output/rig/rig.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/quantity.hpp"

namespace paneldrive {

bool Rig::allows(std::int64_t rate_hz) const {
    // A divided clock is typed to the nearest hertz or so.
    const auto is_near = [&](std::int64_t listed_hz) { return std::abs(listed_hz - rate_hz) <= 1; };
    return std::ranges::all_of(instruments, [&](const Instrument& instrument) {
        return (instrument.rates_hz.empty() || std::ranges::any_of(instrument.rates_hz, is_near)) &&
               rate_hz >= instrument.least_rate_hz && rate_hz <= instrument.most_rate_hz;
    });
}

std::vector<std::int64_t> Rig::rates_hz() const {
    const auto listing = std::ranges::find_if(
        instruments, [](const Instrument& instrument) { return !instrument.rates_hz.empty(); });
    std::vector<std::int64_t> rates = listing != instruments.end() ? listing->rates_hz : round_rates_hz();
    std::erase_if(rates, [&](std::int64_t rate) { return !allows(rate); });
    std::ranges::sort(rates);
    return rates;
}

std::int64_t Rig::length_step() const {
    constexpr std::int64_t beyond_any = std::int64_t{1} << 31;
    std::int64_t step = 1;
    for (const Instrument& instrument : instruments)
        step = std::min(std::lcm(step, instrument.length_step), beyond_any);
    return step;
}

std::int64_t Rig::restart_samples(std::int64_t rate_hz) const {
    const double longest_ns = std::ranges::max_element(instruments, {}, &Instrument::restart_ns)->restart_ns;
    return std::llround(std::ceil(longest_ns * static_cast<double>(rate_hz) / 1e9));
}

double Rig::most_skew_ns() const {
    double most = 0;
    const auto include = [&](const auto& pins) {
        for (const auto& pin : pins) most = std::max(most, std::abs(pin.skew_ns));
    };
    for (const Instrument& instrument : instruments) {
        include(instrument.logic);
        include(instrument.channels);
        for (const RigChannel& channel : instrument.channels) include(channel.logic);
    }
    return most;
}

}  // namespace paneldrive
