// The one place where an input becomes a Source.
#pragma once

#include <memory>

#include "core/base/messages.hpp"
#include "input/source/source.hpp"
#include "input/source/source_options.hpp"

namespace paneldrive {

/// Reads the first few pictures. Throws if there is none.
std::unique_ptr<Source> open_source(const SourceOptions& options, const Messages& messages);

}  // namespace paneldrive
