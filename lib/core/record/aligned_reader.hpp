// Joins the files of a rig's instruments, and undoes their skews and inversions.
#pragma once

#include "core/record/pin_reader.hpp"

namespace paneldrive {

/// What lies between the samples in the files and the pins of the panel.
struct Alignment {
    LogicWord inverted = 0;
    std::array<std::int64_t, role_count> logic_delay_samples{};
    std::array<std::int64_t, most_analog_pins> analog_delay_samples{};
    bool loops = false;  ///< so that what is shifted off one end comes back at the other
};

/// The parts of a stream, one for each instrument, as the panel gets them. Only uniform parts can be delayed.
ReaderPtr align_readers(std::vector<ReaderPtr> parts, const Alignment& alignment);

}  // namespace paneldrive
