// Makes several streams in one folder, and goes on past any that fail.
#pragma once

#include "core/base/caller.hpp"
#include "job/setup/job.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

/// One stream of a batch.
struct BatchItem {
    std::string name;  ///< the input or the pattern
    std::string output;
    std::function<Summary(const Caller&)> make;
    std::optional<Summary> summary;  ///< once it is made
    std::string error;               ///< once it has failed
};

/// Makes the items on `threads` threads. Each notice and warning is given once, and `on_done` is called for
/// one item at a time. Progress counts items.
void run_batch(std::vector<BatchItem>& items, int threads, const Caller& caller,
               const std::function<void(const BatchItem&)>& on_done);

/// Makes the folder that is the job's output, and returns what the names of streams in it end with.
std::string prepare_folder(const Job& job);

}  // namespace paneldrive
