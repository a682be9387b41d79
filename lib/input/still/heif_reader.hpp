// HEIC and AVIF pictures through libheif, which is loaded only when one comes.
#pragma once

#include "input/still/image_reader.hpp"

namespace paneldrive {

/// False for the animated kinds, which FFmpeg reads as MP4.
bool is_heif_picture(InputFile& input);

/// The file's primary picture, with its tiles joined, and cropped and turned as the file says.
ImageReader open_heif_picture(InputFile& input, int threads);

}  // namespace paneldrive
