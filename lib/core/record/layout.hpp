// Where each pin lies in a record, and what its codes mean.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "core/panel/panel.hpp"

namespace paneldrive {

enum class SampleType { s16, u16, s8, u8, f32, f64 };
constexpr Spelling<SampleType, 6> sample_type_spelling{"sample type",
                                                       {"s16", "u16", "s8", "u8", "f32", "f64"}};

constexpr bool is_float(SampleType type) {
    return type == SampleType::f32 || type == SampleType::f64;
}
constexpr int bits_of(SampleType type) {
    if (is_float(type)) return type == SampleType::f64 ? 64 : 32;
    return type == SampleType::s16 || type == SampleType::u16 ? 16 : 8;
}
constexpr std::size_t bytes_of(SampleType type) {
    return static_cast<std::size_t>(bits_of(type) / 8);
}
constexpr bool is_unsigned(SampleType type) {
    return type == SampleType::u16 || type == SampleType::u8;
}

/// Volts pass through floats, which round by about a tenth of this.
constexpr double float_error_volts = 1e-5;

/// One logic pin in a word.
struct LogicLine {
    std::string pin;
    int bit = 0;
    bool inverted = false;
    std::int64_t advance_samples = 0;  ///< it is this much early in the stream, because the rig delays it
};

struct AnalogChannel {
    std::string pin;  ///< "" for a channel that idles
    SampleType type = SampleType::s16;
    double volts_per_code = 1;
    double volts_at_zero = 0;
    int code_bits = 16;  ///< the low bits of the word that hold the code
    int code_step = 1;   ///< every code is a multiple of this, for a DAC that ignores the lowest bits
    std::vector<LogicLine> logic;  ///< in the bits above the code
    std::int64_t advance_samples = 0;

    [[nodiscard]] std::int32_t least_code() const { return is_unsigned(type) ? 0 : -(1 << (code_bits - 1)); }
    [[nodiscard]] std::int32_t most_code() const { return least_code() + (1 << code_bits) - code_step; }
};

/// One record of a stream: the analog codes, then the logic word if it has any pins.
struct Layout {
    std::vector<AnalogChannel> analog;
    SampleType logic_type = SampleType::u16;
    std::vector<LogicLine> logic;

    /// Of an analog channel; the logic word's for `analog.size()`.
    [[nodiscard]] std::size_t offset_bytes(std::size_t channel) const;
    [[nodiscard]] std::size_t record_bytes() const;
    [[nodiscard]] bool packs_logic_in_analog() const;
    /// The logic lines of the word and of every analog channel.
    [[nodiscard]] std::vector<LogicLine> all_logic() const;
};

/// `pins` in the panel's own spelling, or all of them for an empty list. Throws UsageError.
Words select_pins(const Panel& panel, const Words& pins);

/// The layout without a rig: mid-scale is VVC, and full scale the largest amplitude that the panel allows.
Layout plain_layout(const Panel& panel, SampleType type, const Words& pins);

/// An f64 code is a double in the record, but its word in memory is the bits of the nearest float.
std::uint32_t load_f64_word(const std::byte* at);
void store_f64_word(std::byte* at, std::uint32_t word);

/// The little-endian word of `bytes` bytes at `at`. Eight bytes are an f64 code.
inline std::uint32_t load_word(const std::byte* at, std::size_t bytes) {
    if (bytes == sizeof(double)) return load_f64_word(at);
    std::uint32_t word = 0;
    for (std::size_t i = 0; i < bytes; ++i) word |= std::to_integer<std::uint32_t>(at[i]) << (8 * i);
    return word;
}

inline void store_word(std::byte* at, std::size_t bytes, std::uint32_t word) {
    if (bytes == sizeof(double)) return store_f64_word(at, word);
    for (std::size_t i = 0; i < bytes; ++i) at[i] = static_cast<std::byte>(word >> (8 * i));
}

/// The pin volts of one channel in `count` records that lie `stride` bytes apart.
void decode_volts(const AnalogChannel& channel, const std::byte* first, std::size_t stride, std::size_t count,
                  float* volts);

}  // namespace paneldrive
