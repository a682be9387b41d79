// Tells a JPEG photograph from a Motion JPEG stream by its content.
#include "input/still/image_reader.hpp"

#include <optional>

#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

constexpr std::string_view jpeg_start = "\xFF\xD8\xFF";

std::optional<std::uint64_t> find_bytes(InputFile& input, std::string_view wanted, std::uint64_t from) {
    constexpr std::size_t block_bytes = 1024;
    for (;; from += block_bytes) {
        const std::string block = input.look_at(from, block_bytes + wanted.size());
        if (const std::size_t at = block.find(wanted); at != std::string::npos) return from + at;
        if (block.size() <= block_bytes) return std::nullopt;
    }
}

struct JpegHeader {
    std::string size;  ///< the height and the width, as stored
    bool declares_attachments = false;
    std::uint64_t end = 0;
};

/// Reads the segments from `start` up to the first scan (ITU-T T.81, annex B). A thumbnail lies inside one.
JpegHeader read_jpeg_header(InputFile& input, std::uint64_t start) {
    constexpr std::uint64_t start_of_scan = 0xFFDA;
    constexpr std::uint64_t application_2 = 0xFFE2;
    constexpr std::uint64_t fill = 0xFFFF;
    JpegHeader header{.end = start + 2};
    while (true) {
        const std::uint64_t marker = big_endian(input.look_at(header.end, 2));
        if (marker < 0xFFC0 || marker == start_of_scan) return header;
        const bool starts_frame = marker <= 0xFFCF && (marker == 0xFFC0 || marker % 4 != 0);
        if (starts_frame) header.size = input.look_at(header.end + 5, 4);
        // CIPA DC-007, the Multi-Picture Format
        if (marker == application_2 && input.look_at(header.end + 4, 3) == "MPF")
            header.declares_attachments = true;
        header.end += marker == fill ? 1 : 2 + big_endian(input.look_at(header.end + 2, 2));
    }
}

}  // namespace

bool is_jpeg_still(InputFile& input) {
    if (input.look_at(0, jpeg_start.size()) != jpeg_start) return false;
    const JpegHeader first = read_jpeg_header(input, 0);
    if (first.size.empty()) return false;  // JPEG-LS, or damage: FFmpeg decides
    if (first.declares_attachments) return true;
    const auto second = find_bytes(input, jpeg_start, first.end);
    return !second || read_jpeg_header(input, *second).size != first.size;
}

}  // namespace paneldrive
