#include "input/decode/container_geometry.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "input/decode/matroska_elements.hpp"
#include "input/still/iso_boxes.hpp"

namespace paneldrive {
namespace {

/// Sets the crop, unless the margins (left, right, top, bottom) are impossible. Returns whether it crops.
bool set_crop(Geometry& geometry, int width, int height, const std::array<double, 4>& margins) {
    if (!std::ranges::all_of(margins, [](double margin) { return margin > -0.5 && margin < 65536; }))
        return false;
    const auto whole = [&](std::size_t side) { return static_cast<int>(std::lround(margins.at(side))); };
    const Margins crop{whole(0), whole(1), whole(2), whole(3)};
    if (crop.left + crop.right >= width || crop.top + crop.bottom >= height) return false;
    geometry.width = width;
    geometry.height = height;
    geometry.crop = crop;
    return crop != Margins{};
}

std::optional<IsoBox> find_sample_entry(InputFile& input, std::uint64_t track_id) {
    const auto movie = find_box(input, {}, {"moov"});
    if (!movie) return std::nullopt;
    for (const IsoBox& track : boxes_in(input, *movie)) {
        const auto header = track.type == "trak" ? find_box(input, track, {"tkhd"}) : std::nullopt;
        if (!header) continue;
        const bool long_times = big_endian(input.look_at(header->start, 1)) == 1;
        if (big_endian(input.look_at(header->start + (long_times ? 20 : 12), 4)) != track_id) continue;
        const auto entries = find_box(input, track, {"mdia", "minf", "stbl", "stsd"});
        return entries ? first_box(input, entries->after(8)) : std::nullopt;
    }
    return std::nullopt;
}

/// ISO 14496-12, 12.1.4: a width, a height, and the offset of their centre, each as a fraction.
void read_clean_aperture(InputFile& input, const AVStream& stream, Geometry& geometry) {
    constexpr int size_offset = 24;
    constexpr int entry_field_bytes = 78;
    const auto entry = find_sample_entry(input, static_cast<std::uint32_t>(stream.id));
    const auto aperture = entry ? find_box(input, entry->after(entry_field_bytes), {"clap"}) : std::nullopt;
    if (!entry || !aperture || aperture->end - aperture->start < 32) return;
    const auto fraction = [&](int index) {
        const auto numerator =
            static_cast<std::int32_t>(big_endian(input.look_at(aperture->start + 8 * index, 4)));
        const auto denominator = big_endian(input.look_at(aperture->start + 8 * index + 4, 4));
        return numerator / std::max(1.0, static_cast<double>(denominator));
    };
    const auto width = static_cast<int>(big_endian(input.look_at(entry->start + size_offset, 2)));
    const auto height = static_cast<int>(big_endian(input.look_at(entry->start + size_offset + 2, 2)));
    const double left = std::floor((width - fraction(0)) / 2 + fraction(2));
    const double top = std::floor((height - fraction(1)) / 2 + fraction(3));
    set_crop(geometry, width, height, {left, width - left - fraction(0), top, height - top - fraction(1)});
}

std::optional<MatroskaElement> find_video_settings(InputFile& input, std::ptrdiff_t videos_before) {
    const auto segment = MatroskaElement{&input}.child(MatroskaId::segment);
    auto tracks = segment ? segment->child(MatroskaId::tracks) : std::nullopt;
    if (!tracks) return std::nullopt;
    while (const auto entry = tracks->child(MatroskaId::track_entry)) {
        const auto video = entry->child(MatroskaId::video);
        if (video && videos_before == 0) return video;
        if (video) --videos_before;
        tracks->start = entry->end;
    }
    return std::nullopt;
}

void read_matroska_crop(const MatroskaElement& settings, Geometry& geometry) {
    using enum MatroskaId;
    const int width = settings.integer(pixel_width);
    const int height = settings.integer(pixel_height);
    const auto margin = [&](MatroskaId side) { return static_cast<double>(settings.integer(side)); };
    if (!set_crop(geometry, width, height,
                  {margin(crop_left), margin(crop_right), margin(crop_top), margin(crop_bottom)}))
        return;
    // The display size is that of the cropped picture, but tools that add a crop often leave it as it was.
    const std::int64_t shown_width = settings.integer(display_width);
    const std::int64_t shown_height = settings.integer(display_height);
    geometry.sample_aspect = {0, 1};
    if (shown_width == 0 || shown_height == 0 || (shown_width == width && shown_height == height)) return;
    const Margins& crop = geometry.crop;
    av_reduce(&geometry.sample_aspect.num, &geometry.sample_aspect.den,
              shown_width * (height - crop.top - crop.bottom),
              shown_height * (width - crop.left - crop.right), 1 << 20);
}

/// A yaw of 180 degrees mirrors a flat picture. The roll then turns it anticlockwise.
void read_matroska_turn(const MatroskaElement& video, Geometry& geometry) {
    const auto projection = video.child(MatroskaId::projection);
    if (geometry.display_matrix || !projection || projection->integer(MatroskaId::projection_type) != 0)
        return;
    const double roll_degrees = projection->real(MatroskaId::pose_roll);
    const bool mirrored = std::abs(projection->real(MatroskaId::pose_yaw)) == 180;
    if (!std::isfinite(roll_degrees) || std::abs(roll_degrees) > 360) return;
    DisplayMatrix& matrix = geometry.display_matrix.emplace();
    av_display_rotation_set(matrix.data(), mirrored ? roll_degrees : -roll_degrees);
    av_display_matrix_flip(matrix.data(), mirrored ? 1 : 0, 0);
}

}  // namespace

std::optional<DisplayMatrix> display_matrix_in(std::span<const std::uint8_t> bytes) {
    DisplayMatrix matrix{};
    if (bytes.size() < sizeof matrix) return std::nullopt;
    std::memcpy(matrix.data(), bytes.data(), sizeof matrix);
    return matrix;
}

Geometry read_geometry(const AVFormatContext& container, const AVStream& stream, InputFile* input) {
    Geometry geometry{
        .sample_aspect = stream.sample_aspect_ratio,
        .display_matrix = display_matrix_in(av::side_data_of(stream, AV_PKT_DATA_DISPLAYMATRIX))};
    if (input == nullptr) return geometry;
    const std::string_view format = container.iformat->name;
    if (format.starts_with("mov,")) read_clean_aperture(*input, stream, geometry);
    if (!format.starts_with("matroska")) return geometry;
    const auto is_video = [](const AVStream* other) {
        return other->codecpar->codec_type == AVMEDIA_TYPE_VIDEO;
    };
    const auto videos_before = std::ranges::count_if(std::span(container.streams, stream.index), is_video);
    if (const auto video = find_video_settings(*input, videos_before)) {
        read_matroska_crop(*video, geometry);
        read_matroska_turn(*video, geometry);
    }
    return geometry;
}

}  // namespace paneldrive
