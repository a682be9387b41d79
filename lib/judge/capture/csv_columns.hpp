// The names, units and radixes of a CSV table's columns, from the lines above or beside it.
#pragma once

#include "core/record/pin_reader.hpp"
#include "judge/capture/csv_cell.hpp"
#include "judge/capture/csv_table.hpp"

namespace paneldrive {

struct CsvColumn {
    std::string name;
    Words below;  ///< what stands between the name and the first row, such as a unit or a radix

    /// What a bare number means, if the file says that the column holds volts.
    [[nodiscard]] std::optional<double> unit_volts() const;
    [[nodiscard]] std::optional<Radix> radix() const;
};

/// From the line that names the most pins, or else the last line that has a name for each column.
std::vector<CsvColumn> find_columns(CsvTable& table, const ReaderSource& source);

/// A column, or one bit of a column that holds a bus.
struct CsvChannel {
    std::string name;
    std::size_t column = 0;
    std::size_t bus_width = 1;
    std::size_t place = 0;  ///< counted from the lowest bit
    std::optional<Radix> radix;
};

std::vector<CsvChannel> channels_of_columns(const std::vector<CsvColumn>& columns, const ChannelMap& map);

/// The radix of a bus that states none, where its next values leave no doubt. Otherwise it throws.
Radix infer_radix(CsvTable& table, const CsvChannel& channel);

/// Throws if the channel holds the pairs of minimum and maximum of an oscilloscope's peak detect or envelope
/// mode, or one half of each. They do not say which of the two came first, so a falling edge would look like
/// a glitch. `time_column` is that of the table's times, if it has one.
void refuse_peak_detect(CsvTable& table, const CsvChannel& channel, std::optional<std::size_t> time_column);

}  // namespace paneldrive
