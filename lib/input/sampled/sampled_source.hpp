// Sampled composite or VGA video as a Source.
#pragma once

#include <memory>

#include "core/base/caller.hpp"
#include "input/sampled/sampled_options.hpp"
#include "input/source/source.hpp"

namespace paneldrive {

/// Decodes the first few frames. Throws if there is no video.
std::unique_ptr<Source> open_sampled_source(const SourceOptions& source, const SampledOptions& options,
                                            const Caller& caller);

}  // namespace paneldrive
