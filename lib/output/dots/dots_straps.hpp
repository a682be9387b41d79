// Compares a stream with the panel that the straps of the FPGA player name.
#pragma once

#include "core/record/description.hpp"

namespace paneldrive {

/// Throws an Error unless the stream is for that built-in panel, or for a panel file with the same connector,
/// and has each of its pins on the output that the board's wiring gives it.
void require_stream_for_straps(const Description& description, const std::string& stream_name,
                               const std::string& strapped_panel);

}  // namespace paneldrive
