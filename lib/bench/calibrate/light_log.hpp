// Reads the times and levels of a CSV file or a serial log, and leaves out the rows that are spoilt.
#pragma once

#include "bench/calibrate/log_rows.hpp"
#include "bench/calibrate/log_times.hpp"
#include "judge/capture/csv_columns.hpp"

namespace paneldrive {

class LightLog {
public:
    /// `rate_hz` replaces the log's times. Throws if the rows have neither.
    LightLog(InputFile file, const Panel& panel, std::optional<std::int64_t> rate_hz, Caller caller);

    [[nodiscard]] Words channel_names() const;
    /// Gives `take` each good row of the first `longest_s` or so: its seconds since the first, and a level
    /// for each channel, which is NaN if it is missing and infinite if it is beyond the recorder's range.
    void read(double longest_s, const std::function<void(double, const std::vector<double>&)>& take);

private:
    enum class TimeSource { place, stamp, column };

    [[nodiscard]] bool rises(std::size_t column);
    void choose_times(std::optional<std::int64_t> rate_hz);
    [[nodiscard]] std::optional<TimedRow> parse_row(const LogRows::Line& line, const Cells& cells) const;
    bool read_block(std::vector<TimedRow>& rows);
    [[nodiscard]] double choose_unit_s(double step) const;

    LogRows rows_;
    Caller caller_;
    std::vector<CsvColumn> columns_;
    std::vector<std::size_t> channels_;
    std::vector<double> units_volts_;  ///< of each channel
    TimeSource time_source_ = TimeSource::place;
    std::size_t time_column_ = 0;
    bool has_time_of_day_ = false;
    std::optional<double> unit_s_;  ///< of the times; empty for whole numbers that do not say
    std::optional<double> stated_rate_hz_;
    std::int64_t lines_ = 0;
};

}  // namespace paneldrive
