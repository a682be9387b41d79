// Makes a Picture of a decoded frame, or of one of its fields.
#pragma once

#include "input/frame/display_tags.hpp"
#include "input/frame/planar.hpp"

namespace paneldrive {

enum class Part { frame, top_field, bottom_field };

/// A view of the frame's own memory, unless it has to be turned by a quarter.
Picture make_picture(const PlanarFrame& planar, const DisplayTags& tags, Part part);

}  // namespace paneldrive
