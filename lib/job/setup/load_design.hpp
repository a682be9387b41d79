// The steps that load a design's streams into the rig's instruments.
#pragma once

#include "job/setup/stream_design.hpp"

namespace paneldrive {

/// For all the job's streams, with their paths as the user gave them. Empty without a rig, and where a pipe
/// cannot be loaded. `samples` is not used for pipes.
std::string load_steps_to_print(const Job& job, const StreamDesign& design, std::int64_t samples);

/// Likewise for `output` and its companions, with names that hold in their own folder.
std::string load_steps_to_describe(const Job& job, const StreamDesign& design, const OutputDesign& output,
                                   std::int64_t samples);

}  // namespace paneldrive
