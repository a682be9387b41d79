#include "input/decode/declared_length.hpp"

#include <cmath>

#include "core/base/little_endian.hpp"
#include "input/decode/matroska_elements.hpp"
#include "input/still/iso_boxes.hpp"

namespace paneldrive {

std::optional<double> duration_tag_of(const AVStream& stream) {
    // A tag with a language, such as DURATION-eng, may be left over from the file that this one was cut from.
    const AVDictionaryEntry* tag = av_dict_get(stream.metadata, "DURATION", nullptr, 0);
    if (tag == nullptr) tag = av_dict_get(stream.metadata, "DURATION", nullptr, AV_DICT_IGNORE_SUFFIX);
    std::int64_t microseconds = 0;
    if (tag == nullptr || av_parse_time(&microseconds, tag->value, 1) < 0) return std::nullopt;
    return static_cast<double>(microseconds) / AV_TIME_BASE;
}

std::optional<DeclaredLength> declared_length(const AVFormatContext& container, const AVStream& stream) {
    if (container.duration <= 0 || container.duration_estimation_method == AVFMT_DURATION_FROM_BITRATE)
        return std::nullopt;
    const std::string_view format = container.iformat->name;
    const auto seconds = [&](std::int64_t ticks) {
        return static_cast<double>(ticks) * av_q2d(stream.time_base);
    };
    const double start_s = stream.start_time != AV_NOPTS_VALUE ? seconds(stream.start_time) : 0;
    const double longest_s = static_cast<double>(container.duration) / AV_TIME_BASE;
    // FFmpeg scales down the duration of an AVI that was cut short, but not its count of frames.
    if (format == "avi" && stream.nb_frames > 0)
        return DeclaredLength{start_s, start_s + seconds(stream.nb_frames)};
    // ASF gives every track the length of the longest.
    if (stream.duration > 0 && format != "asf")
        return DeclaredLength{start_s, start_s + seconds(stream.duration)};
    if (const auto end_s = duration_tag_of(stream); end_s > 0 && format.starts_with("matroska"))
        return DeclaredLength{start_s, std::min(end_s.value_or(0), longest_s)};
    return DeclaredLength{start_s, longest_s, container.nb_streams == 1};
}

std::optional<std::uint64_t> declared_bytes(std::string_view container, InputFile& input) {
    if (container == "avi") return 8 + from_little_endian(input.look_at(4, 4));
    if (container.starts_with("matroska")) {
        if (const auto segment = MatroskaElement{&input}.child(MatroskaId::segment)) return segment->end;
    }
    if (container.starts_with("mov") && input.size_bytes()) {
        // An index of segments may speak of fragments that are not there.
        const std::vector<IsoBox> boxes = boxes_in(input, {});
        if (!boxes.empty() && std::ranges::count(boxes, "sidx", &IsoBox::type) == 0) return boxes.back().end;
    }
    if (container == "flv") {
        constexpr std::string_view key("filesize\0", 9);  // the last byte says that a double follows
        constexpr std::size_t searched_bytes = 1024;      // the metadata come first; chosen by hand
        const std::string metadata = input.look_at(0, searched_bytes);
        if (const std::size_t at = metadata.find(key); at != std::string::npos)
            return std::llround(std::bit_cast<double>(big_endian(metadata.substr(at + key.size(), 8))));
    }
    return std::nullopt;
}

}  // namespace paneldrive
