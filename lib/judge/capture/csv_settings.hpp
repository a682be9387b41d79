// The units and settings of a CSV file, in the many spellings of instruments.
#pragma once

#include "core/base/quantity.hpp"
#include "judge/capture/csv_table.hpp"

namespace paneldrive {

/// In lower case, without spaces, tabs, underscores and quotes.
std::string squeezed(std::string_view text);

/// The base units in "uS", "nsec", "millivolts" or "MSa/s". Empty if `unit` is none of that dimension.
std::optional<double> spelled_unit(Dimension dimension, std::string_view unit);
/// The same for the unit that a heading has or is: "Time [us]", "C1 in V", "(ms)" or "nanoseconds".
std::optional<double> heading_unit(Dimension dimension, std::string_view heading);

/// From a setting above the table, such as "; Samplerate: 24 MHz" or "Time interval :,0.02uS".
std::optional<double> rate_in_settings_hz(const CsvTable& table);
/// The rate of samples that are `seconds` apart. Empty if no instrument has it.
std::optional<double> rate_of_interval_hz(double seconds);
/// The volts in the unit of a setting such as "Vertical Units,mV".
std::optional<double> unit_in_settings_volts(const CsvTable& table);

}  // namespace paneldrive
