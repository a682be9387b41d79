// The samples of an analog video signal as a Source.
#pragma once

#include <memory>

#include "core/base/caller.hpp"
#include "input/sampled/sampled_options.hpp"
#include "input/source/source.hpp"

namespace paneldrive {

/// Decodes the first few frames. Throws if there is no video signal.
std::unique_ptr<Source> open_signal_source(const SourceOptions& source, const SignalOptions& options,
                                           const Caller& caller);

}  // namespace paneldrive
