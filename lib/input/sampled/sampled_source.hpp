// Sampled composite or VGA video as a Source.
#pragma once

#include <memory>

#include "core/base/caller.hpp"
#include "core/record/layout.hpp"
#include "input/source/source.hpp"
#include "input/source/source_options.hpp"

namespace paneldrive {

enum class SampledKind { composite, tbc, vga };

/// The values of --input-option.
struct SampledOptions {
    SampledKind kind = SampledKind::composite;
    std::optional<double> rate_hz;
    std::optional<SampleType> type;
    bool has_setup = true;       ///< of composite video with 525 lines: black is 7.5 IRE above blanking
    std::string json_path;       ///< of a .tbc file
    std::optional<float> white;  ///< of VGA: how far it is above black, where full scale is 1
};

/// Empty for an input that is not sampled video. Throws UsageError.
std::optional<SampledOptions> read_sampled_options(const SourceOptions& source);

/// Decodes the first few frames. Throws if there is no video.
std::unique_ptr<Source> open_sampled_source(const SourceOptions& source, const SampledOptions& options,
                                            const Caller& caller);

}  // namespace paneldrive
