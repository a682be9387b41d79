// `paneldrive learn`: a panel's assumed values, from a capture of a driver that works.
#pragma once

#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

/// Returns the report. Unless `save_path` is empty, the found values go into that panel file. `read.panel` is
/// required, so that the values in a stream's description count for nothing.
std::string learn(const std::string& capture_path, const ReadOptions& read, const std::string& save_path,
                  const Caller& caller);

}  // namespace paneldrive
