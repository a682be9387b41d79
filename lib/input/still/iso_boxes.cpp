#include "input/still/iso_boxes.hpp"

namespace paneldrive {

std::optional<IsoBox> first_box(InputFile& input, const IsoBox& parent) {
    constexpr std::uint64_t reaches_the_end = 0;
    constexpr std::uint64_t long_size_follows = 1;
    if (parent.start + 8 > parent.end) return std::nullopt;
    const std::string header = input.look_at(parent.start, 8);
    if (header.size() < 8) return std::nullopt;
    IsoBox box{header.substr(4), parent.start + 8};
    std::uint64_t size = big_endian(header.substr(0, 4));
    if (size == reaches_the_end) {
        size = parent.end - parent.start;
    } else if (size == long_size_follows) {
        size = big_endian(input.look_at(box.start, 8));
        box.start += 8;
    }
    if (size < box.start - parent.start || size > parent.end - parent.start) return std::nullopt;
    box.end = parent.start + size;
    return box;
}

std::vector<IsoBox> boxes_in(InputFile& input, IsoBox parent) {
    std::vector<IsoBox> boxes;
    while (const auto box = first_box(input, parent)) {
        boxes.push_back(*box);
        parent.start = box->end;
    }
    return boxes;
}

std::optional<IsoBox> find_box(InputFile& input, IsoBox parent,
                               std::initializer_list<std::string_view> path) {
    for (const std::string_view type : path) {
        auto box = first_box(input, parent);
        for (; box && box->type != type; box = first_box(input, parent)) parent.start = box->end;
        if (!box) return std::nullopt;
        parent = *box;
    }
    return parent;
}

}  // namespace paneldrive
