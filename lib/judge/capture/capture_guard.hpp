// Refuses captures whose report would mislead: those with a wrong time base, or with a dead pin.
#pragma once

#include "core/record/pin_reader.hpp"

namespace paneldrive {

/// Passes on the samples of the capture called `name`. Reading throws if the period of every pin is absurd,
/// or if a clock or start pulse never changes in a whole field and the capture lacks the pins to make that a
/// violation.
ReaderPtr guard_capture(ReaderPtr capture, const Panel& panel, std::string name, MessageHandler warning);

}  // namespace paneldrive
