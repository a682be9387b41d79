// The readers of the formats that name their channels, and so can hold a capture.
#pragma once

#include "core/record/pin_reader.hpp"

namespace paneldrive {

ReaderPtr open_sr_reader(const ReaderSource& source);
ReaderPtr open_vcd_reader(const ReaderSource& source);
ReaderPtr open_csv_reader(const ReaderSource& source);

/// The description inside a session file, or "".
std::string read_sr_description(const std::string& path);

/// Passes on the samples of the capture called `name`. Reading throws if the period of every pin is absurd,
/// or if a clock or start pulse never changes in a whole field and the capture lacks the pins to make that a
/// violation.
ReaderPtr guard_capture(ReaderPtr capture, const Panel& panel, std::string name, MessageHandler warning);

}  // namespace paneldrive
