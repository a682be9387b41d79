#include "drive/timing/sample_window.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {

std::optional<SampleCounts> SampledWindows::find(Interval interval, std::int64_t least) const {
    if (panel_->window(interval) == nullptr) return std::nullopt;
    return get(interval, least);
}

SampleCounts SampledWindows::get(Interval interval, std::int64_t least) const {
    constexpr double rounding = 1e-9;
    const Window& window = panel_->windows.at(interval);
    SampleCounts result;
    result.least = std::llround(std::ceil(samples_in(window.min_ns) - rounding));
    result.most = std::llround(std::floor(std::min(samples_in(window.max_ns), 1e12) + rounding));
    if (result.least > result.most)
        refuse(interval, fmt::format("holds no whole number of {:.4g} ns samples", 1 / samples_in(1)));
    if (result.most < least) {
        refuse(interval, fmt::format("is too low: its pulse needs {:.6g} ns or more there",
                                     static_cast<double>(least) / samples_in(1)));
    }
    result.least = std::max(result.least, least);
    result.best =
        std::clamp<std::int64_t>(std::llround(samples_in(window.typical_ns)), result.least, result.most);
    return result;
}

void SampledWindows::refuse(Interval interval, std::string_view reason) const {
    const Window& window = panel_->windows.at(interval);
    fail<Unsolvable>("{} ({:.10g} to {:.10g} ns) {}", window.symbol, window.min_ns, window.max_ns, reason);
}

}  // namespace paneldrive
