// The hot loop of the quantiser, compiled for every vector unit and chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace paneldrive::kernels {

/// From volts to a word: rest + gain * volts, limited, and then for an integer word rounded and placed.
struct CodeScale {
    float gain = 0;  ///< steps a volt
    float rest = 0;
    float least = 0;
    float most = 0;
    bool is_float = false;
    std::int32_t centre_steps = 0;  ///< added after rounding, so that both polarities round alike
    int step_bits = 0;              ///< the lowest bits of a code, which are always 0
    std::uint32_t mask = ~0U;       ///< the bits of a word that belong to the code

    bool operator==(const CodeScale&) const = default;
};

/// Writes a word of 1, 2, 4 or 8 bytes for each of `volts`. One of 8 is a double with a float's precision.
void quantise(const CodeScale& scale, std::span<const float> volts, std::size_t word_bytes, void* words);

}  // namespace paneldrive::kernels
