// The pattern `wedge`: two resolution wedges, marked in TV lines.
#pragma once

#include "input/source/drawing.hpp"

namespace paneldrive {

/// A TV line is half a cycle in a length of one picture height. The upright wedge runs past the most that the
/// dots of two rows together can show, and the lying one past the number of rows.
Drawing draw_wedges(const Canvas& canvas);

}  // namespace paneldrive
