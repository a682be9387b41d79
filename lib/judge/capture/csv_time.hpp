// The time of each row of a CSV table: from a column of times or counts, or from a rate in its settings.
#pragma once

#include "judge/capture/csv_columns.hpp"

namespace paneldrive {

/// From a setting such as "; Samplerate: 24 MHz", "Sample Interval,2e-08" or Rigol's column "Increment".
std::optional<double> stated_sample_rate_hz(const CsvTable& table, const std::vector<CsvColumn>& columns);

class CsvTimeColumn {
public:
    enum class Kind {
        elapsed,      ///< a time in some unit
        time_of_day,  ///< with or without a date
        count,        ///< the number of a sample, in a list of changes
        row_number,   ///< the number of a sample, in a table that has them all
    };

    /// Looks among the columns that carry no pin. A time is preferred to a count.
    static std::optional<CsvTimeColumn> find(CsvTable& table, const std::vector<CsvColumn>& columns,
                                             const std::vector<bool>& carries_pin);

    [[nodiscard]] std::size_t column() const { return column_; }
    [[nodiscard]] Kind kind() const { return kind_; }
    /// The ticks in a unit of the column, and in a second unless the column is a count.
    [[nodiscard]] std::int64_t unit_ticks() const;
    [[nodiscard]] double tick_hz() const { return tick_hz_; }

    /// The step to which the time at `tick` was rounded, as far as the rows so far show. Times with a fixed
    /// number of significant digits lose a decimal at each power of ten.
    [[nodiscard]] double printed_step_ticks(std::int64_t tick) const;

    /// The ticks since the first row. Call it for each row in turn. Throws if the time does not follow.
    std::int64_t tick_of(const Cells& row, const CsvTable& table);

private:
    CsvTimeColumn(std::size_t column, Kind kind, double unit_seconds, double tick_hz)
        : column_(column), kind_(kind), unit_seconds_(unit_seconds), tick_hz_(tick_hz) {}

    std::size_t column_;
    Kind kind_;
    double unit_seconds_;
    double tick_hz_;
    std::optional<CsvTime> start_;
    std::int64_t tick_ = -1;
    std::size_t rows_at_one_time_ = 0;
    std::int64_t shortest_gap_ = INT64_MAX;
    int most_digits_ = 0;
};

}  // namespace paneldrive
