// Chooses the sample rate of a job.
#pragma once

#include "job/setup/job.hpp"

namespace paneldrive {

/// The rate that was asked for, or else the lowest that the panel and the rig allow.
std::int64_t choose_rate_hz(const Job& job, const Mode& mode);

}  // namespace paneldrive
