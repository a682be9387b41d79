// Makes interlaced frames of a video that codes each field as a picture of its own.
#pragma once

#include "input/decode/frame_reader.hpp"

namespace paneldrive {

/// Pictures that are whole frames pass unchanged.
std::unique_ptr<FrameReader> weave_fields(std::unique_ptr<FrameReader> fields);

}  // namespace paneldrive
