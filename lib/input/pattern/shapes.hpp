// The borders, lettering and wedges that test patterns are drawn with.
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

/// Two resolution wedges, marked in TV lines: half cycles in a length of one picture height. The upright
/// wedge runs past the most that the dots of two rows together can show, and the lying one past the number of
/// rows.
Drawing draw_wedges(const Canvas& canvas);

}  // namespace paneldrive
