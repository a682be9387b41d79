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
    bool has_setup = true;          ///< of composite video with 525 lines: black is 7.5 IRE above blanking
    std::string json_path;          ///< the metadata of a .tbc file, if it is not the one beside it
    std::optional<float> white;     ///< of VGA: how far it is above black, where full scale is 1
    Words channels;                 ///< names, or numbers from 1
    std::size_t tried_channel = 0;  ///< of composite video without `channels`, from 0
    Words given_keys;

    /// Warns of each of the `keys` that was given. `reason` follows "because".
    void warn_of_no_effect(const Words& keys, const std::string& reason, const Caller& caller) const;
};

/// Whether the name is one that ld-decode or vhs-decode gives its video.
bool is_named_tbc(const std::string& path);

/// Empty for an input that is not sampled video. Throws UsageError.
std::optional<SampledOptions> read_sampled_options(const SourceOptions& source);

/// Decodes the first few frames. Throws if there is no video.
std::unique_ptr<Source> open_sampled_source(const SourceOptions& source, const SampledOptions& options,
                                            const Caller& caller);

}  // namespace paneldrive
