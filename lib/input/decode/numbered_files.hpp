// Finds the files of a numbered sequence, such as img%04d.png.
#pragma once

#include <optional>
#include <string>

#include "core/base/caller.hpp"

namespace paneldrive {

/// The lowest number that has a file. Warns if a gap in the numbers leaves later files out.
std::optional<int> first_file_number(const std::string& pattern, const Caller& caller);

}  // namespace paneldrive
