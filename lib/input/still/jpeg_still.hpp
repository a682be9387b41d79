// Tells a JPEG photograph from a Motion JPEG stream by its content.
#pragma once

#include "core/io/input_file.hpp"

namespace paneldrive {

/// True for one JPEG, also with a preview, a gain map or a short film appended, as cameras and phones write
/// them. False if a second JPEG of the same size follows that the first does not declare as its attachment.
bool is_jpeg_still(InputFile& input);

}  // namespace paneldrive
