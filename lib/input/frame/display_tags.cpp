#include "input/frame/display_tags.hpp"

#include <cstdlib>

namespace paneldrive {
namespace {

constexpr int alpha_component = 3;

/// FFmpeg's display matrix takes a stored (p, q) to (a p + c q, b p + d q). Only quarter turns are kept.
void read_turn(const DisplayMatrix& matrix, DisplayTags& tags) {
    const auto [a, b, c, d] = std::array<std::int64_t, 4>{matrix[0], matrix[1], matrix[3], matrix[4]};
    tags.transposed = std::abs(b) + std::abs(c) > std::abs(a) + std::abs(d);
    tags.mirror_x = (tags.transposed ? c : a) < 0;
    tags.mirror_y = (tags.transposed ? b : d) < 0;
}

void read_orientation(const TimedFrame& timed, const Geometry& geometry, DisplayTags& tags) {
    const AVFrame& frame = *timed.frame;
    const AVFrameSideData* side = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
    auto matrix = side != nullptr ? display_matrix_in({side->data, side->size}) : std::nullopt;
    if (!matrix) matrix = geometry.display_matrix;
    if (matrix) return read_turn(*matrix, tags);
    // The TIFF and WebP decoders hand EXIF over as text only.
    const AVDictionaryEntry* tag = av_dict_get(frame.metadata, "Orientation", nullptr, 0);
    const long exif =
        tag != nullptr ? std::strtol(tag->value, nullptr, 10) : timed.tags.exif_orientation.value_or(1);
    tags.transposed = exif >= 5 && exif <= 8;
    tags.mirror_x = exif == 2 || exif == 3 || exif == 6 || exif == 7;
    tags.mirror_y = exif == 3 || exif == 4 || exif == 7 || exif == 8;
}

}  // namespace

DisplayTags DisplayTagReader::read(const TimedFrame& timed) {
    DisplayTags tags;
    read_orientation(timed, track_->geometry, tags);
    read_shape(*timed.frame, tags);
    read_colour(timed, tags);
    tags.uses_alpha = uses_alpha(timed);
    return tags;
}

void DisplayTagReader::look_for_alpha(const TimedFrame& timed) {
    if (alpha_seen_ || timed.tags.fourth_channel != FourthChannel::alpha_or_padding) return;
    alpha_seen_ = has_rgb_and_alpha(*timed.frame) && uniform_code(*timed.frame, alpha_component) != 0;
}

bool DisplayTagReader::uses_alpha(const TimedFrame& timed) {
    const FourthChannel channel = timed.tags.fourth_channel;
    if (channel == FourthChannel::premultiplied_alpha || channel == FourthChannel::padding) return false;
    if (channel != FourthChannel::alpha_or_padding || alpha_seen_ || !has_rgb_and_alpha(*timed.frame))
        return true;
    notice("has an alpha channel that is zero everywhere; taking it for padding");
    return false;
}

void DisplayTagReader::warn_if_invisible(const AVFrame& frame, const DisplayTags& tags) {
    if (!has_rgb_and_alpha(frame)) return;
    const std::optional<int> alpha = uniform_code(frame, alpha_component);
    const auto is_dark = [&](int colour) { return uniform_code(frame, colour) == 0; };
    if (alpha ? *alpha == 0 && tags.uses_alpha : is_dark(0) && is_dark(1) && is_dark(2))
        warn("is all black or transparent, and is shown over black; give it a background");
}

void DisplayTagReader::read_shape(const AVFrame& frame, DisplayTags& tags) {
    const Geometry& geometry = track_->geometry;
    // A frame of another size is one that the decoder has cropped already, or one of another video.
    if (frame.width == geometry.width && frame.height == geometry.height) tags.crop = geometry.crop;
    AVRational sample = geometry.sample_aspect.num > 0 ? geometry.sample_aspect : frame.sample_aspect_ratio;
    // A container that only repeats its first frame's value must not hide a later change.
    const AVRational first = first_aspect_.value_or(frame.sample_aspect_ratio);
    first_aspect_ = first;
    if (av_cmp_q(sample, first) == 0 && frame.sample_aspect_ratio.num > 0) sample = frame.sample_aspect_ratio;
    const double ratio = sample.num > 0 && sample.den > 0 ? av_q2d(sample) : 1;
    const bool believable = ratio > 0.02 && ratio < 50;
    if (!believable) warn("has an impossible sample aspect; taking its pixels as square");
    tags.square_pixels = ratio == 1 || !believable;
    tags.aspect = (believable ? ratio : 1) * (frame.width - tags.crop.left - tags.crop.right) /
                  (frame.height - tags.crop.top - tags.crop.bottom);
    if (tags.transposed) tags.aspect = 1 / tags.aspect;

    // D-10 (SMPTE 356M) codes 32 lines of blanking above the picture.
    if (tags.crop.top == 0 && tags.crop.bottom == 0 && track_->codec == AV_CODEC_ID_MPEG2VIDEO &&
        frame.format == AV_PIX_FMT_YUV422P && frame.width == 720 &&
        (frame.height == 608 || frame.height == 512) && !tags.square_pixels) {
        tags.crop.top = 32;
        notice("is D-10 video; leaving out the 32 blanking lines above its picture");
    }
}

}  // namespace paneldrive
