// `paneldrive convert`: a video or a picture becomes a stream.
#pragma once

#include "command/batch.hpp"

namespace paneldrive {

Summary convert_input(const std::string& input, Job job, const Caller& caller);

/// An item for each input, named after it, in the job's folder, which is made.
std::vector<BatchItem> plan_conversions(const Words& inputs, const Job& job);

}  // namespace paneldrive
