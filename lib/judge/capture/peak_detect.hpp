// Recognises the pairs of minimum and maximum that an oscilloscope saves in peak detect or envelope mode.
#pragma once

#include "judge/capture/csv_columns.hpp"

namespace paneldrive {

/// Throws if the channel holds such pairs, or one half of each. They do not say which of the two came first,
/// so a falling edge would look like a glitch. `time_column` is that of the table's times, if it has one.
void refuse_peak_detect(CsvTable& table, const CsvChannel& channel, std::optional<std::size_t> time_column);

}  // namespace paneldrive
