// The datasheet's timing windows as whole numbers of samples.
#pragma once

#include <cstdint>
#include <optional>

#include "core/base/error.hpp"
#include "core/panel/panel.hpp"

namespace paneldrive {

/// No timing exists at this rate. what() names the window that fails.
class Unsolvable : public Error {
public:
    using Error::Error;
};

/// The whole numbers of samples that lie in a window.
struct SampleCounts {
    std::int64_t least = 0;
    std::int64_t best = 0;  ///< the nearest to the typical time
    std::int64_t most = 0;
};

/// A panel's windows at one sample rate.
class SampledWindows {
public:
    SampledWindows(const Panel& panel, std::int64_t rate_hz) : panel_(&panel), rate_hz_(rate_hz) {}

    /// Empty if the panel has no such window. Throws Unsolvable if no count of at least `least` is in it.
    [[nodiscard]] std::optional<SampleCounts> find(Interval interval, std::int64_t least = INT32_MIN) const;
    /// For a window that every valid panel has where this is called.
    [[nodiscard]] SampleCounts get(Interval interval, std::int64_t least = INT32_MIN) const;
    [[noreturn]] void refuse(Interval interval, std::string_view reason) const;

    [[nodiscard]] double samples_in(double ns) const { return ns * static_cast<double>(rate_hz_) / 1e9; }
    [[nodiscard]] std::int64_t rate_hz() const { return rate_hz_; }

private:
    const Panel* panel_;
    std::int64_t rate_hz_;
};

}  // namespace paneldrive
