// `paneldrive bringup`: streams that settle a panel's assumed values on the bench.
#pragma once

#include "bench/bringup/terminal.hpp"
#include "command/batch.hpp"

namespace paneldrive {

/// Writes a short loop for each candidate, index.txt and index.json. Returns the streams in that order.
std::vector<BatchItem> make_bringup(const Job& job, const Caller& caller);

/// guide_at_terminal(), with the streams of `pattern` and the player of `send`.
void run_guided(const GuidedOptions& options, const Dialogue& dialogue, const Caller& caller);

}  // namespace paneldrive
