// The hot loop that takes records apart, compiled for every vector unit and chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace paneldrive::kernels {

/// Records are taken apart in whole batches of this many, and up to 15 bytes after the last batch are read.
constexpr std::size_t records_in_batch = 128;

/// An integer code, which must lie within one of the record's 32-bit words.
struct CodePlace {
    std::size_t offset_bytes = 0;
    std::int32_t mask = 0;
    std::int32_t sign_bit = 0;  ///< 0 for an unsigned code
    float volts_per_code = 0;
    float volts_at_zero = 0;
    float* volts = nullptr;  ///< gets a value for each record
};

/// The logic pins that one shift takes from one of the record's 32-bit words to their bits in a logic word.
struct LogicShift {
    std::size_t word = 0;
    int left_bits = 0;  ///< negative for a shift to the right
    std::int32_t pins = 0;
};

/// `records` are aligned for 32-bit words and lie `stride` bytes apart, and there is one for each of the
/// `logic` words.
void split_records(const std::byte* records, std::size_t stride, std::span<const CodePlace> codes,
                   std::span<const LogicShift> shifts, std::span<std::uint16_t> logic);

}  // namespace paneldrive::kernels
