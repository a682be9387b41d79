// The hot loops of deinterlacing, compiled for every vector unit and chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace paneldrive::kernels {

/// The loops work on whole vectors, so rows of codes need this much room past their count.
constexpr std::size_t bwdif_slack = 32;

/// A row that lies between two stored ones.
struct StoredRows {
    const std::uint8_t* near = nullptr;
    const std::uint8_t* far = nullptr;
    int far_eighths = 0;
    std::ptrdiff_t stride_bytes = 0;
    int stored_bits = 8;    ///< more than 8 take two bytes
    int fraction_bits = 0;  ///< to add below the stored ones
};

/// Reads no stored code past `count`.
void blend_codes(const StoredRows& rows, std::size_t count, std::uint16_t* out);

/// The rows around one that a field lacks. Arrays run from the top down.
struct MissingRow {
    enum class Method {
        field_only,  ///< for a field with no neighbour in time; needs only `field`
        outermost,   ///< needs the middle two of `field`, and the middle one of `before` and `after`
        near_edge,   ///< needs also the middle three of `before` and `after`
        full,
    };

    Method method = Method::full;
    std::array<const std::uint16_t*, 4> field{};    ///< its own field's rows, 1 and 3 rows above and below
    std::array<const std::uint16_t*, 5> before{};   ///< the previous field's: this row, and 2 and 4 rows away
    std::array<const std::uint16_t*, 5> after{};    ///< the same of the next field
    std::array<const std::uint16_t*, 2> earlier{};  ///< the rows above and below, two fields before
    std::array<const std::uint16_t*, 2> later{};    ///< the same, two fields after
    int bits = 8;                                   ///< of a code
};

void make_missing_row(const MissingRow& row, std::size_t count, std::uint16_t* out);

}  // namespace paneldrive::kernels
