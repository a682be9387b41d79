// The length of a run, with the padding that a rig's length step asks for.
#pragma once

#include "job/setup/stream_design.hpp"

namespace paneldrive {

struct StreamLength {
    std::int64_t fields = 0;
    std::int64_t samples = 0;
};

/// The samples of blanking that cover the rig's pause between passes and bring a length to its step. Empty if
/// that would stretch the last field by more than 1 %; a further pair of fields then comes first.
std::optional<std::int64_t> padding_for(const StreamDesign& design, std::int64_t samples);

/// Whether the run goes on until it is stopped.
bool is_endless(const Playback& playback);

/// The length of the whole run, or zero where that is not known. `pass_fields` is that of one pass. Throws
/// UsageError for a run that is too long, or that would go into a file without end, and Error if no length
/// suits the rig.
StreamLength expected_length(const Playback& playback, const StreamDesign& design,
                             std::optional<std::int64_t> pass_fields);

}  // namespace paneldrive
