// The cropping, turn and sample aspect that a container gives a video track.
#pragma once

#include <optional>

#include "core/io/input_file.hpp"
#include "input/decode/ffmpeg.hpp"

namespace paneldrive {

/// The pixels that are left out at each side of a stored picture.
struct Margins {
    int left = 0;
    int right = 0;
    int top = 0;
    int bottom = 0;

    bool operator==(const Margins&) const = default;
};

using DisplayMatrix = std::array<std::int32_t, 9>;

struct Geometry {
    int width = 0;  ///< of the frames that `crop` is meant for
    int height = 0;
    Margins crop;
    AVRational sample_aspect{0, 1};
    std::optional<DisplayMatrix> display_matrix;
};

/// Empty unless `bytes` hold one.
std::optional<DisplayMatrix> display_matrix_in(std::span<const std::uint8_t> bytes);

/// The clean aperture of MP4 and MOV, and Matroska's cropping and turns, come from `input` itself, unless it
/// is null.
Geometry read_geometry(const AVFormatContext& container, const AVStream& stream, InputFile* input);

}  // namespace paneldrive
