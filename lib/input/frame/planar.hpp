// Brings frames of any pixel format into planes of integer codes.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "input/decode/ffmpeg.hpp"

namespace paneldrive {

/// Like a RowReader, but for a component of a whole frame.
using FrameRowReader = std::function<const std::uint16_t*(int component, int y)>;

/// A frame with each component in a plane of its own, as the low bits of bytes or of 16-bit words.
struct PlanarFrame {
    std::shared_ptr<AVFrame> frame;
    int code_bits = 8;
    int fraction_bits = 0;    ///< below those, which interpolation added
    FrameRowReader read_row;  ///< if it is set, `frame` gives only the size and the format
};

/// Without copying where the frame is planar already, and without loss unless it is float, XYZ or Bayer.
PlanarFrame to_planar(av::Owned<AVFrame> frame);

/// The size and format, without any codes, of the frame once 4:2:0 has been interpolated to 4:2:2.
PlanarFrame with_chroma_on_every_row(const PlanarFrame& source);

/// Whether the frame has integer codes of RGB or grey, with alpha.
bool has_rgb_and_alpha(const AVFrame& frame);
/// For such a frame: the code of R, G, B or alpha (0 to 3), if all pixels have the same one.
std::optional<int> uniform_code(const AVFrame& frame, int component);

/// The start of row `y` in the plane that holds `component`.
template <typename Code>
Code* row_of(const AVFrame& frame, int component, int y) {
    const int plane = av::descriptor_of(frame).comp[component].plane;
    return reinterpret_cast<Code*>(frame.data[plane] + std::ptrdiff_t{y} * frame.linesize[plane]);
}

/// The width and height of one component.
std::pair<int, int> component_size(const AVFrame& frame, int component);

}  // namespace paneldrive
