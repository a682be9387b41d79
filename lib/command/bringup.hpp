// `paneldrive bringup`: streams that settle a panel's assumed values on the bench.
#pragma once

#include "command/batch.hpp"

namespace paneldrive {

/// Writes a short loop for each candidate, index.txt and index.json. Returns the streams in that order.
std::vector<BatchItem> make_bringup(const Job& job, const Caller& caller);

}  // namespace paneldrive
