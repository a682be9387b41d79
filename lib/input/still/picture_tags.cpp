#include "input/still/picture_tags.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

/// Like substr(), but empty past the end.
std::string_view bytes_at(std::string_view bytes, std::uint64_t offset, std::size_t count) {
    return bytes.substr(std::min<std::uint64_t>(offset, bytes.size()), count);
}

/// The tags of TIFF 6.0, which EXIF shares.
enum class TiffTag { photometric_interpretation = 262, orientation = 274, extra_samples = 338 };

/// The first number of a tag in the first directory (TIFF 6.0, section 2).
std::optional<int> tiff_number(std::string_view tiff, TiffTag tag) {
    constexpr std::uint64_t entry_bytes = 12;
    constexpr std::uint64_t long_type = 4;
    if (!tiff.starts_with("II") && !tiff.starts_with("MM")) return std::nullopt;
    const auto number = [&](std::uint64_t offset, std::size_t count) {
        return (tiff.starts_with("II") ? from_little_endian : big_endian)(bytes_at(tiff, offset, count));
    };
    const std::uint64_t directory = number(4, 4);
    for (std::uint64_t i = 0; i < number(directory, 2); ++i) {
        const std::uint64_t entry = directory + 2 + i * entry_bytes;
        if (number(entry, 2) == static_cast<std::uint64_t>(tag))
            return static_cast<int>(number(entry + 8, number(entry + 2, 2) == long_type ? 4 : 2));
    }
    return std::nullopt;
}

using PngChunks = std::map<std::string_view, std::string_view>;

/// Colour chunks count only before the pixels, but many writers put EXIF after them.
PngChunks png_chunks(std::string_view rest) {
    constexpr std::size_t framing_bytes = 12;  // the length, the type and the checksum
    if (rest.size() >= 8 && rest.starts_with("\x89PNG")) rest.remove_prefix(8);
    PngChunks chunks;
    while (rest.size() >= framing_bytes) {
        const std::uint64_t length = big_endian(rest.substr(0, 4));
        if (length > rest.size() - framing_bytes) break;
        const std::string_view type = rest.substr(4, 4);
        if (type == "eXIf" || !chunks.contains("IDAT")) chunks[type] = rest.substr(8, length);
        rest.remove_prefix(framing_bytes + length);
    }
    return chunks;
}

StatedColour png_colour(std::string_view gamma, std::string_view chromaticities) {
    const auto number = [](std::string_view chunk, std::size_t index) {
        return static_cast<double>(big_endian(chunk.substr(4 * index, 4))) / 100'000;
    };
    StatedColour colour;
    if (gamma.size() == 4 && number(gamma, 0) > 0)
        colour.transfer = {Transfer::Kind::power, std::round(100 / number(gamma, 0)) / 100};
    if (chromaticities.size() == 32) {
        Primaries& primaries = colour.primaries.emplace();
        for (std::size_t i = 0; i < primaries.size(); ++i)  // white comes first
            primaries.at(i) = {number(chromaticities, 2 * i + 2), number(chromaticities, 2 * i + 3)};
    }
    return colour;
}

}  // namespace

std::optional<int> read_exif_orientation(std::string_view bytes) {
    constexpr std::string_view jpeg_prefix("Exif\0\0", 6);  // which some writers copy along
    return tiff_number(bytes.substr(bytes.starts_with(jpeg_prefix) ? jpeg_prefix.size() : 0),
                       TiffTag::orientation);
}

PictureTags read_png_tags(std::string_view bytes) {
    PngChunks chunks = png_chunks(bytes);
    PictureTags tags{.exif_orientation = read_exif_orientation(chunks["eXIf"])};
    if (const std::string_view numbers = chunks["cICP"]; numbers.size() == 4) {
        tags.primaries_number = static_cast<std::uint8_t>(numbers[0]);
        tags.transfer_number = static_cast<std::uint8_t>(numbers[1]);
    } else {
        tags.colour = chunks.contains("sRGB") ? StatedColour{Transfer{}, bt709_primaries}
                                              : png_colour(chunks["gAMA"], chunks["cHRM"]);
    }
    return tags;
}

PictureTags read_tiff_tags(std::string_view bytes) {
    constexpr int separated_inks = 5;
    constexpr int associated_alpha = 1;
    if (tiff_number(bytes, TiffTag::photometric_interpretation) == separated_inks)
        return {.fourth_channel = FourthChannel::black_ink};
    return {.fourth_channel = tiff_number(bytes, TiffTag::extra_samples) == associated_alpha
                                  ? FourthChannel::premultiplied_alpha
                                  : FourthChannel::alpha_or_padding};
}

/// TGA 2.0 has a footer that points to an extension area, whose last byte is the "attributes type".
PictureTags read_tga_tags(std::string_view bytes) {
    constexpr std::size_t footer_bytes = 26;
    constexpr std::uint64_t type_offset = 494;
    const std::string_view footer = bytes.substr(bytes.size() - std::min(bytes.size(), footer_bytes));
    const std::uint64_t area =
        bytes_at(footer, 8, 16) == "TRUEVISION-XFILE" ? from_little_endian(footer.substr(0, 4)) : 0;
    switch (area > 0 ? big_endian(bytes_at(bytes, area + type_offset, 1)) : 0) {
        case 1:  // undefined data, which can be ignored
        case 2:  // the same, but to be kept in a copy
            return {.fourth_channel = FourthChannel::padding};
        case 4: return {.fourth_channel = FourthChannel::premultiplied_alpha};
        default: return {.fourth_channel = FourthChannel::alpha_or_padding};
    }
}

PictureTags read_pam_tags(std::string_view bytes) {
    const bool inks = bytes.substr(0, bytes.find("ENDHDR")).find("TUPLTYPE CMYK") != std::string_view::npos;
    return {.fourth_channel = inks ? FourthChannel::black_ink : FourthChannel::alpha};
}

}  // namespace paneldrive
