// A batch of test patterns in one folder, with its index.json.
#pragma once

#include "command/batch.hpp"
#include "job/setup/pattern_choice.hpp"

namespace paneldrive {

/// An item for each choice, in the folder that `first` names, which is made. `first` is the first choice's
/// job.
std::vector<BatchItem> plan_patterns(const std::vector<PatternChoice>& choices, const Job& first);
/// Adds the patterns that were made to index.json in the folder.
void write_pattern_index(const std::vector<BatchItem>& items, const OutputChoice& folder);

}  // namespace paneldrive
