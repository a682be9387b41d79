// What FFmpeg's decoders of picture formats leave undone, or must be told.
#pragma once

#include "input/decode/ffmpeg.hpp"
#include "input/source/source_options.hpp"
#include "input/still/picture_tags.hpp"

namespace paneldrive {

/// What the codec, the container and the bytes of one coded picture say about it.
PictureTags read_picture_tags(const AVCodecParameters& codec, std::string_view container,
                              const AVPacket& packet);

/// For a CMYK picture. Each ink becomes its complement, which makes the black one an alpha channel.
void turn_inks_into_light(AVFrame& frame, AVCodecID codec);

/// A drawing is rendered at its nominal size only up to this many pixels.
constexpr std::int64_t most_nominal_drawing_pixels = 4'000'000;

/// Has an SVG decoder render this drawing for the panel's size.
void set_drawing_size(AVCodecContext& decoder, const AVPacket& drawing, const SourceOptions& options);

}  // namespace paneldrive
