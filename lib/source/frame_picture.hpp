#pragma once

#include "source/frame_look.hpp"
#include "source/planar.hpp"

namespace paneldrive {

enum class Part { frame, top_field, bottom_field };

/// A view of the frame's own memory, unless it has to be turned by a quarter.
Picture make_picture(const PlanarFrame& planar, const FrameLook& look, Part part);

}  // namespace paneldrive
