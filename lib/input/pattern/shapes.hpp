// The borders and lettering that test patterns are drawn with.
#pragma once

#include <array>
#include <string_view>

#include "input/source/drawing.hpp"

namespace paneldrive {

/// Whether the dot is on the outermost pixel of the canvas.
bool on_border(const Canvas& canvas, const DotPosition& place);

/// Whether the dot is on the strokes of capitals, digits or signs that are centred on a point and as large
/// as fits the given parts of the canvas's width and height.
bool on_text(const Canvas& canvas, const DotPosition& place, std::string_view text,
             std::array<double, 2> centre, std::array<double, 2> size);

}  // namespace paneldrive
