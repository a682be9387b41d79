// Names the containers and packings of capture tools that are not read.
#pragma once

#include "core/io/input_file.hpp"

namespace paneldrive {

/// What the file is and how to convert it, as in "a NumPy array; convert it with ...". "" for any other file.
std::string foreign_format_of(InputFile& file);

}  // namespace paneldrive
