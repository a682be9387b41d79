// `paneldrive check`: streams and captures are judged by the model of the glass.
#pragma once

#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"
#include "view/report_text.hpp"

namespace paneldrive {

CheckResult check_stream(const std::string& stream, const ReadOptions& options, const Caller& caller);

/// Whether these are several streams, or the folder of a batch.
bool names_a_batch(const Words& paths, const ReadOptions& options);

/// Checks each stream that `paths` stand for, and goes on after one that cannot be read. In a folder, the
/// files of one rig are checked together, once. `on_checked` hears of each stream as soon as it is done.
BatchReport check_batch(const Words& paths, const ReadOptions& options, const Caller& caller,
                        const std::function<void(const StreamReport&)>& on_checked);

}  // namespace paneldrive
