// The boxes that MP4, MOV and HEIF files are made of (ISO 14496-12).
#pragma once

#include <optional>
#include <vector>

#include "core/base/little_endian.hpp"
#include "core/io/input_file.hpp"

namespace paneldrive {

/// A box, or a part of the input that holds boxes.
struct IsoBox {
    std::string type;
    std::uint64_t start = 0;  ///< of its contents, in bytes from the start of the input
    std::uint64_t end = std::uint64_t{1} << 62U;

    /// The rest of the box after fields that take `bytes`.
    [[nodiscard]] IsoBox after(std::uint64_t bytes) const { return {type, start + bytes, end}; }
};

/// The box at the start of `parent`'s contents, if a valid one is there.
std::optional<IsoBox> first_box(InputFile& input, const IsoBox& parent);
/// The boxes in `parent`, as far as they are valid.
std::vector<IsoBox> boxes_in(InputFile& input, IsoBox parent);
/// Descends from `parent` through the first box of each type in `path`, and reads nothing behind it.
std::optional<IsoBox> find_box(InputFile& input, IsoBox parent, std::initializer_list<std::string_view> path);

}  // namespace paneldrive
