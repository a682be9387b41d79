// Copies bytes to scattered places by a fixed plan, compiled for every vector unit and chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace paneldrive::kernels {

/// What becomes of one byte of the target: its `kept_bits` stay, and a byte of the source may be ORed in.
struct ByteOrigin {
    std::uint8_t kept_bits = 0xFF;
    std::optional<std::uint32_t> source;
};

/// The target is made a block at a time. Each move fetches a window of the source, and spreads its bytes over
/// the block with one shuffle instruction.
struct ShufflePlan {
    static constexpr std::size_t block_bytes = 64;
    static constexpr std::size_t window_bytes = 16;
    static constexpr std::uint8_t no_byte = 0x80;

    struct alignas(block_bytes) Block {
        std::array<std::uint8_t, block_bytes> bytes{};
    };

    std::size_t target_bytes = 0;
    std::vector<Block> kept_bits;
    std::vector<std::uint32_t> end_of_moves;  ///< for each block
    std::vector<std::uint32_t> windows;       ///< for each move, where it starts in the source...
    std::vector<Block> choices;               ///< ...and its byte for each byte of the block, or no_byte
};

ShufflePlan plan_shuffle(std::span<const ByteOrigin> target);

/// `source` must be readable for window_bytes past the last byte that is used.
void shuffle(const ShufflePlan& plan, const std::uint8_t* source, std::uint8_t* target);

}  // namespace paneldrive::kernels
