// The sizes and counts beyond which the program refuses an input.
#pragma once

#include <cstddef>
#include <cstdint>

/// What the program refuses to take on. docs/inputs.md lists these for users.
namespace paneldrive::limits {

constexpr int picture_side = 32'768;
constexpr std::int64_t picture_pixels = 210'000'000;  // a 200-megapixel photograph fits
constexpr std::int64_t sample_rate_hz = 1'000'000'000;
constexpr std::int64_t fields = 1'000'000'000;
constexpr std::size_t typed_file_bytes = 4U << 20U;  // panel, rig, V-T and description files
constexpr std::size_t text_line_bytes = 1U << 20U;
constexpr std::size_t vt_rows = 70'000;  // one for every code of a 16-bit DAC fits
constexpr std::int64_t archive_members = 500'000;
constexpr int threads = 256;

}  // namespace paneldrive::limits
