// The hot loops from rows of light to amplitudes, compiled for every vector unit and chosen at run time.
#pragma once

#include <cstddef>
#include <span>

#include "core/base/arithmetic.hpp"
#include "drive/picture/filter.hpp"

namespace paneldrive::kernels {

/// The loops work on whole blocks of this many floats, so each row must have room up to the end of its last
/// block. What lies there must be finite.
constexpr std::size_t block_floats = 64;
/// filter_rows() works on up to this many rows at once.
constexpr std::size_t rows_at_once = 16;
/// Steps of a look_up() table.
constexpr std::size_t table_steps = 4096;

constexpr std::size_t in_whole_blocks(std::size_t floats) {
    return rounded_up(floats, block_floats);
}

/// A weighted sum of consecutive rows.
struct RowSum {
    const float* first_row = nullptr;
    std::span<const float> weights;
    float* sum = nullptr;
    bool continues = false;  ///< `sum` holds the sum of earlier rows, which is added to
};

/// Makes all the sums a block at a time, so that rows which they share are fetched from memory once.
void sum_rows(std::span<const RowSum> sums, std::size_t row_stride, std::size_t count);

/// Filters each row of `in`, which has `count` samples, into the same row of `out`. The number of outputs of
/// `filter` is a multiple of rows_at_once. `scratch` has room for rows_at_once rows of `in`.
void filter_rows(const Filter& filter, std::span<const float* const> in, std::size_t count,
                 std::span<float* const> out, float* scratch);

/// Something to add to each value of a row, and the limits of the sums.
struct Offsets {
    const float* values = nullptr;  ///< null for none
    float least = 0;
    float most = 0;
};

/// Interpolates in a table of table_steps + 2 values, which are even in the square root of `light` from 0
/// to 1, and adds the offsets. All rows have room for `count` in whole cache lines.
void look_up(const float* light, const float* table, const Offsets& offsets, std::size_t count, float* out);

}  // namespace paneldrive::kernels
