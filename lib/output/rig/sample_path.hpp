// Finds the files of the folder samples, for messages and steps that name them.
#pragma once

#include <string>

namespace paneldrive {

/// Where a file or a folder under samples, such as "loaders", is on this machine. If the program has none
/// near it, this is where an installation would put it.
std::string sample_path(const std::string& name);

}  // namespace paneldrive
