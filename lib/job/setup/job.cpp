#include "job/setup/job.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {

std::optional<std::int64_t> Playback::asked_fields(double field_seconds) const {
    if (!fields && !duration_s) return std::nullopt;
    return made_even(
        std::max<std::int64_t>(1, fields.value_or(std::llround(duration_s.value_or(0) / field_seconds))));
}

}  // namespace paneldrive
