#include "still/picture_tags.hpp"

#include <cmath>
#include <map>

#include "still/byte_order.hpp"

namespace paneldrive {

PictureTags read_png_tags(std::string_view bytes) {
    std::string_view rest = bytes;
    if (rest.size() >= 8 && rest.starts_with("\x89PNG")) rest.remove_prefix(8);
    std::map<std::string_view, std::string_view> chunks;
    constexpr std::size_t framing_bytes = 12;  // the length, the type and the checksum
    while (rest.size() >= framing_bytes && rest.substr(4, 4) != "IDAT") {
        const std::uint64_t length = big_endian(rest.substr(0, 4));
        if (length > rest.size() - framing_bytes) break;
        chunks[rest.substr(4, 4)] = rest.substr(8, length);
        rest.remove_prefix(framing_bytes + length);
    }
    if (const std::string_view tags = chunks["cICP"]; tags.size() == 4) {
        return {.transfer_number = big_endian(tags.substr(1, 1)),
                .primaries_number = big_endian(tags.substr(0, 1))};
    }
    if (chunks.contains("sRGB")) return {{Transfer{}, bt709_primaries}};

    const auto number = [&](std::string_view chunk, std::size_t index) {
        return static_cast<double>(big_endian(chunks[chunk].substr(4 * index, 4))) / 100'000;
    };
    StatedColour colour;
    if (chunks["gAMA"].size() == 4 && number("gAMA", 0) > 0)
        colour.transfer = {Transfer::Kind::power, std::round(100 / number("gAMA", 0)) / 100};
    if (chunks["cHRM"].size() == 32) {
        Primaries& primaries = colour.primaries.emplace();
        for (std::size_t i = 0; i < primaries.size(); ++i)  // white comes first
            primaries.at(i) = {number("cHRM", 2 * i + 2), number("cHRM", 2 * i + 3)};
    }
    return {colour};
}

}  // namespace paneldrive
