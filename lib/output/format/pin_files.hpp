// The files in a folder of the pins or wav-pins format.
#pragma once

#include "core/io/output_file.hpp"
#include "output/format/columns.hpp"

namespace paneldrive {

std::string pin_file_name(const std::string& folder, const Column& column);
std::string wav_pin_file_name(const std::string& folder, const Column& column);

/// Has `outputs` remove the pin files that the description in `folder` names, so that none of an earlier
/// run stays among the new ones. Without a readable description, nothing is removed.
void remove_earlier_pin_files(OutputSet& outputs, const std::string& folder);

}  // namespace paneldrive
