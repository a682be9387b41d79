#include "source/frame_look.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace paneldrive {
namespace {

/// FFmpeg's display matrix takes a stored (p, q) to (a p + c q, b p + d q). Only quarter turns are kept.
bool read_matrix(std::span<const std::uint8_t> bytes, FrameLook& look) {
    std::array<std::int32_t, 9> matrix{};
    if (bytes.size() < sizeof matrix) return false;
    std::memcpy(matrix.data(), bytes.data(), sizeof matrix);
    const auto [a, b, c, d] = std::array<std::int64_t, 4>{matrix[0], matrix[1], matrix[3], matrix[4]};
    look.transposed = std::abs(b) + std::abs(c) > std::abs(a) + std::abs(d);
    look.mirror_x = (look.transposed ? c : a) < 0;
    look.mirror_y = (look.transposed ? b : d) < 0;
    return true;
}

void read_orientation(const AVFrame& frame, const AVStream& stream, FrameLook& look) {
    const AVFrameSideData* side = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
    if (side != nullptr && read_matrix({side->data, side->size}, look)) return;
    if (read_matrix(av::display_matrix_of(stream), look)) return;
    // The TIFF and WebP decoders hand EXIF over as text only.
    const AVDictionaryEntry* tag = av_dict_get(frame.metadata, "Orientation", nullptr, 0);
    const long exif = tag != nullptr ? std::strtol(tag->value, nullptr, 10) : 1;
    look.transposed = exif >= 5 && exif <= 8;
    look.mirror_x = exif == 2 || exif == 3 || exif == 6 || exif == 7;
    look.mirror_y = exif == 3 || exif == 4 || exif == 7 || exif == 8;
}

std::optional<Primaries> tagged_primaries(AVColorPrimaries tag) {
    switch (tag) {  // ITU-T H.273, table 2
        case AVCOL_PRI_BT470M: return Primaries{{{0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}}};
        case AVCOL_PRI_BT470BG: return Primaries{{{0.64, 0.33}, {0.29, 0.60}, {0.15, 0.06}}};
        case AVCOL_PRI_SMPTE170M:
        case AVCOL_PRI_SMPTE240M: return Primaries{{{0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}}};
        case AVCOL_PRI_BT2020: return Primaries{{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}};
        case AVCOL_PRI_SMPTE431:
        case AVCOL_PRI_SMPTE432: return Primaries{{{0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}};
        case AVCOL_PRI_BT709: return bt709_primaries;
        default: return std::nullopt;
    }
}

}  // namespace

void LookReader::say_once(const Say& say, const std::string& text) {
    if (said_.insert(text).second) say(demuxer_->name() + " " + text);
}

FrameLook LookReader::read(const AVFrame& frame) {
    FrameLook look;
    read_orientation(frame, demuxer_->stream(), look);
    read_shape(frame, look);
    read_colour(frame, look);
    return look;
}

void LookReader::read_shape(const AVFrame& frame, FrameLook& look) {
    const AVStream& stream = demuxer_->stream();
    AVRational sample =
        stream.sample_aspect_ratio.num > 0 ? stream.sample_aspect_ratio : frame.sample_aspect_ratio;
    // A container that only repeats its first frame's value must not hide a later change.
    const AVRational first = first_aspect_.value_or(frame.sample_aspect_ratio);
    first_aspect_ = first;
    if (av_cmp_q(sample, first) == 0 && frame.sample_aspect_ratio.num > 0) sample = frame.sample_aspect_ratio;
    const double ratio = sample.num > 0 && sample.den > 0 ? av_q2d(sample) : 1;
    const bool believable = ratio > 0.02 && ratio < 50;
    if (!believable)
        say_once(messages_.warning, "has an impossible sample aspect; taking its pixels as square");
    look.square_pixels = ratio == 1 || !believable;
    look.aspect = (believable ? ratio : 1) * frame.width / frame.height;
    if (look.transposed) look.aspect = 1 / look.aspect;

    // D-10 (SMPTE 356M) codes 32 lines of blanking above the picture.
    if (stream.codecpar->codec_id == AV_CODEC_ID_MPEG2VIDEO && frame.format == AV_PIX_FMT_YUV422P &&
        frame.width == 720 && (frame.height == 608 || frame.height == 512) && !look.square_pixels) {
        look.hidden_lines = 32;
        say_once(messages_.notice, "is D-10 video; leaving out the 32 blanking lines above its picture");
    }
}

void LookReader::read_colour(const AVFrame& frame, FrameLook& look) {
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    const bool rgb = (format.flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) != 0 ||
                     std::string_view(format.name).starts_with("xyz");
    const bool grey = !rgb && format.nb_components <= 2;
    const bool picture = demuxer_->holds_pictures();
    const bool hd = !picture && (frame.width >= 1280 || frame.height >= 720);
    look.full_range = rgb || frame.color_range == AVCOL_RANGE_JPEG ||
                      std::string_view(format.name).starts_with("yuvj") ||
                      (grey && frame.color_range != AVCOL_RANGE_MPEG);
    look.chroma_location = frame.chroma_location;

    const std::array possible{AVCOL_SPC_BT709,      AVCOL_SPC_FCC,       AVCOL_SPC_BT470BG,
                              AVCOL_SPC_SMPTE170M,  AVCOL_SPC_SMPTE240M, AVCOL_SPC_YCGCO,
                              AVCOL_SPC_BT2020_NCL, AVCOL_SPC_BT2020_CL};
    const bool tagged = std::ranges::count(possible, frame.colorspace) > 0;
    const bool hdr = frame.color_trc == AVCOL_TRC_SMPTE2084 || frame.color_trc == AVCOL_TRC_ARIB_STD_B67;
    if (!rgb && !grey) {
        look.matrix = tagged ? frame.colorspace
                      : hdr  ? AVCOL_SPC_BT2020_NCL
                      : hd   ? AVCOL_SPC_BT709
                             : AVCOL_SPC_SMPTE170M;
        if (!tagged && frame.colorspace != AVCOL_SPC_UNSPECIFIED) {
            say_once(
                messages_.warning,
                fmt::format(
                    "is tagged with a colour matrix that its pixels cannot have; ignoring it and using {}",
                    hdr  ? "BT.2020"
                    : hd ? "BT.709"
                         : "BT.601"));
        }
    }

    look.transfer.kind = rgb || picture ? Transfer::Kind::srgb : Transfer::Kind::power;
    if (hdr) {
        const bool pq = frame.color_trc == AVCOL_TRC_SMPTE2084;
        look.transfer.kind = pq ? Transfer::Kind::pq : Transfer::Kind::hlg;
        say_once(messages_.notice,
                 fmt::format("is HDR ({}); tone-mapping it to the panel's range", pq ? "PQ" : "HLG"));
    } else if (frame.color_trc == AVCOL_TRC_LINEAR) {
        look.transfer = {Transfer::Kind::power, 1};
    } else if (frame.color_trc == AVCOL_TRC_RESERVED0 || frame.color_trc == AVCOL_TRC_RESERVED ||
               frame.color_trc >= AVCOL_TRC_NB) {
        say_once(messages_.warning, "is tagged with a transfer curve that does not exist; ignoring it");
    }

    const AVColorPrimaries tag =
        hdr && !tagged_primaries(frame.color_primaries) ? AVCOL_PRI_BT2020 : frame.color_primaries;
    look.primaries = tagged_primaries(tag).value_or(bt709_primaries);
    look.wide_gamut = tag == AVCOL_PRI_BT2020 || tag == AVCOL_PRI_SMPTE431 || tag == AVCOL_PRI_SMPTE432;
}

}  // namespace paneldrive
