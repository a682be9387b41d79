// The one place where an input becomes a Source.
#pragma once

#include <memory>

#include "core/base/caller.hpp"
#include "input/source/source.hpp"
#include "input/source/source_options.hpp"

namespace paneldrive {

/// Reads the first few pictures. Throws if there is none.
std::unique_ptr<Source> open_source(const SourceOptions& options, const Caller& caller);

}  // namespace paneldrive
