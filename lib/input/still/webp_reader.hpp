// Animated WebP through libwebp, because FFmpeg decodes only the still kind.
#pragma once

#include "core/base/caller.hpp"
#include "input/still/image_reader.hpp"

namespace paneldrive {

bool is_animated_webp(InputFile& input);
ImageReader open_animated_webp(InputFile& input, const Caller& caller);

}  // namespace paneldrive
