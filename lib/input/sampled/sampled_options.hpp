// The values of --input-option for sampled video.
#pragma once

#include <optional>
#include <string>

#include "input/source/source_options.hpp"

namespace paneldrive {

enum class SampledKind { composite, tbc, vga };

/// How one little-endian sample is stored.
enum class RawType { u8, s8, u16, s16, f32 };
constexpr Spelling<RawType, 5> raw_type_spelling{"sample type", {"u8", "s8", "u16", "s16", "f32"}};

constexpr std::size_t raw_bytes(RawType type) {
    if (type == RawType::f32) return 4;
    return type == RawType::u8 || type == RawType::s8 ? 1 : 2;
}

struct SampledOptions {
    SampledKind kind = SampledKind::composite;
    std::optional<double> rate_hz;
    std::optional<RawType> type;
    bool has_setup = true;       ///< of composite video with 525 lines: black is 7.5 IRE above blanking
    std::string json_path;       ///< of a .tbc file
    std::optional<float> white;  ///< of VGA: how far it is above black, where full scale is 1
};

/// Empty for an input that is not sampled video. Throws UsageError.
std::optional<SampledOptions> read_sampled_options(const SourceOptions& source);

}  // namespace paneldrive
