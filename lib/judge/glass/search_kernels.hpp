// The loops of the model that look at every sample, compiled for every vector unit and chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace paneldrive::kernels {

/// The first of `words`, from index `from` on, whose bits of `mask` differ from those of `like`; or their
/// number.
std::size_t find_change(std::span<const std::uint16_t> words, std::size_t from, std::uint16_t mask,
                        std::uint16_t like);

/// The indices of the words whose bits of `mask` differ from the word before. `before` precedes the first.
/// The result lies in `storage`.
std::span<const std::int32_t> find_edges(std::span<const std::uint16_t> words, std::uint16_t before,
                                         std::uint16_t mask, std::vector<std::int32_t>& storage);

/// False also if one is not a number.
bool all_within(std::span<const float> values, float lowest, float highest);

/// `values` holds whole groups of `lowest.size()` pins. Gives the extremes of each pin, without what is not a
/// number.
void find_extremes(std::span<const float> values, std::span<float> lowest, std::span<float> highest);

}  // namespace paneldrive::kernels
