// The elements that the header of a Matroska or WebM file is made of.
#pragma once

#include <algorithm>
#include <bit>
#include <optional>

#include "core/base/little_endian.hpp"
#include "core/io/input_file.hpp"

namespace paneldrive {

/// The element IDs of RFC 9559.
enum class MatroskaId : std::uint64_t {
    segment = 0x18538067,
    cluster = 0x1F43B675,
    tracks = 0x1654AE6B,
    track_entry = 0xAE,
    video = 0xE0,
    pixel_width = 0xB0,
    pixel_height = 0xBA,
    crop_bottom = 0x54AA,
    crop_top = 0x54BB,
    crop_left = 0x54CC,
    crop_right = 0x54DD,
    display_width = 0x54B0,
    display_height = 0x54BA,
    projection = 0x7670,
    projection_type = 0x7671,
    pose_yaw = 0x7673,
    pose_roll = 0x7675,
};

/// The contents of one element of a Matroska file.
struct MatroskaElement {
    InputFile* input = nullptr;
    std::uint64_t start = 0;
    std::uint64_t end = std::uint64_t{1} << 62U;

    /// The first one, if it comes before the file's frames.
    [[nodiscard]] std::optional<MatroskaElement> child(MatroskaId wanted) const {
        for (std::uint64_t at = start; at < end;) {
            const std::string id = field_at(at);
            const std::string size = field_at(at + id.size());
            if (id.empty() || size.empty() || MatroskaId{big_endian(id)} == MatroskaId::cluster) break;
            const std::uint64_t length_marker = std::uint64_t{1} << (7 * size.size());
            const std::uint64_t bytes = big_endian(size) - length_marker;
            const std::uint64_t contents = at + id.size() + size.size();
            at = bytes == length_marker - 1 ? end : contents + bytes;  // all ones: the size is unknown
            if (MatroskaId{big_endian(id)} == wanted) return MatroskaElement{input, contents, at};
        }
        return std::nullopt;
    }

    /// 0 if it is absent.
    [[nodiscard]] int integer(MatroskaId id) const {
        return static_cast<int>(std::min<std::uint64_t>(big_endian(value_of(id)), 1U << 30U));
    }

    [[nodiscard]] double real(MatroskaId id) const {
        const std::string bytes = value_of(id);
        return bytes.size() == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(big_endian(bytes)))
                                 : std::bit_cast<double>(big_endian(bytes));
    }

private:
    /// An ID or a size, whose first byte tells its length.
    [[nodiscard]] std::string field_at(std::uint64_t at) const {
        const auto first = static_cast<std::uint8_t>(big_endian(input->look_at(at, 1)));
        const std::size_t length = std::countl_zero(first) + 1;
        const std::string field = first != 0 ? input->look_at(at, length) : "";
        return field.size() == length ? field : "";
    }

    [[nodiscard]] std::string value_of(MatroskaId id) const {
        const auto element = child(id);
        const std::uint64_t bytes = element ? element->end - element->start : 0;
        return element && bytes <= 8 ? input->look_at(element->start, bytes) : "";
    }
};

}  // namespace paneldrive
