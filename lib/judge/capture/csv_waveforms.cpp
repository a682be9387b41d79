#include "judge/capture/waveforms.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "judge/capture/csv_time.hpp"
#include "judge/capture/event_reader.hpp"

namespace paneldrive {
namespace {

/// As times and counts do, and no signal.
bool rises_steadily(CsvTable& table, std::size_t column) {
    constexpr std::size_t rows_to_study = 20'000;
    std::vector<double> values;
    for (const std::string& cell : table.look_ahead(column, rows_to_study)) {
        if (const auto value = parse_quantity(cell, Dimension::seconds)) values.push_back(*value);
    }
    if (values.empty()) return false;
    const double middle = values.at(values.size() / 2);
    return std::ranges::is_sorted(values) && values.front() < middle && middle < values.back();
}

constexpr double most_time_error_s = 1e-6;  ///< five digits give that in a capture of a few frames

/// In the column's unit. Empty for a count.
std::optional<CsvTime> time_in_cell(std::string_view cell, const CsvTimeColumn& time) {
    if (time.kind() == CsvTimeColumn::Kind::time_of_day) return parse_time_of_day(cell);
    if (time.kind() != CsvTimeColumn::Kind::elapsed) return std::nullopt;
    return parse_elapsed_time(cell, static_cast<double>(time.unit_ticks()) / time.tick_hz());
}

/// Rows without a time are passed over, since only their levels are needed.
std::optional<double> rate_of_even_times_hz(CsvTable& table, const CsvTimeColumn& time) {
    constexpr std::size_t rows_to_study = 100'000;  // at 100 MS/s, most_time_error_s is 0.1 % of these
    const double unit_s = static_cast<double>(time.unit_ticks()) / time.tick_hz();
    std::vector<std::pair<double, CsvTime>> rows;
    const Words cells = table.look_ahead(time.column(), rows_to_study);
    for (std::size_t row = 0; row < cells.size(); ++row) {
        if (const auto at = time_in_cell(cells[row], time)) rows.emplace_back(row, *at);
    }
    const auto seconds_to = [&](const auto& row) { return row.second.since(rows[0].second) * unit_s; };
    if (rows.empty() || seconds_to(rows.back()) <= 0) return std::nullopt;
    const double rate_hz = (rows.back().first - rows[0].first) / seconds_to(rows.back());
    const bool is_even = std::ranges::all_of(rows, [&](const auto& row) {
        return std::abs(seconds_to(row) - (row.first - rows[0].first) / rate_hz) <= most_time_error_s;
    });
    return is_even ? std::optional(rate_hz) : std::nullopt;
}

/// Follows the times beyond the rows that gave the rate.
struct TimeWatch {
    CsvTimeColumn time;
    double rate_hz = 0;
    std::int64_t rows = 0;
    std::optional<std::pair<std::int64_t, CsvTime>> last{};  ///< the row that was checked last

    /// Takes each row in turn. False if the times have jumped or changed their step.
    bool follow(const Cells& row) {
        constexpr int rows_a_check = 1000;      // since times are slow to parse
        constexpr double most_rounding = 1e-4;  // of a time with five digits
        const std::int64_t number = rows++;
        if (number % rows_a_check != 0 || time.column() >= row.size()) return true;
        const auto at = time_in_cell(row[time.column()], time);
        if (!at) return true;
        const auto [last_number, last_at] = last.value_or(std::pair(number, *at));
        last = {number, *at};
        const double seconds = at->since(last_at) * static_cast<double>(time.unit_ticks()) / time.tick_hz();
        return std::abs(seconds - static_cast<double>(number - last_number) / rate_hz) <=
               2 * most_time_error_s + most_rounding * static_cast<double>(number) / rate_hz;
    }
};

struct LevelColumn {
    std::size_t column = 0;
    double unit_volts = 1;
    float level = 0;  ///< the last one, which stands in for a cell that is empty or beyond the range

    float read(const Cells& row, const CsvTable& table) {
        const std::string_view cell = column < row.size() ? row[column] : "";
        if (is_unknown_level(cell) || same_word(cell, "nan") || side_of_range(cell) != 0) return level;
        const auto value = parse_quantity(cell, Dimension::volts, unit_volts);
        if (!value)
            table.refuse(
                fmt::format("'{}' in column {} is not a level; correct it", excerpt(cell), column + 1));
        level = static_cast<float>(*value * unit_volts);
        return level;
    }
};

}  // namespace

std::size_t place_of_channel(const Words& names, const std::string& wanted) {
    const std::int64_t number = parse_whole(wanted).value_or(0);
    const bool counted = number >= 1 && number <= std::ssize(names) && std::ranges::count(names, wanted) == 0;
    return counted ? number - 1 : choose_word("channel", wanted, names);
}

Waveforms open_csv_waveforms(InputFile file, const MessageHandler& warning) {
    const auto table = std::make_shared<CsvTable>(std::move(file));
    const Panel no_panel;
    const ChannelMap no_pins(no_panel, {});
    ReaderSource source{.panel = &no_panel, .channels = &no_pins};
    // With a rate, the first column of a table without a header is not taken for the time.
    if (!rises_steadily(*table, table->number_columns().front())) source.rate_hz = 1;
    const std::vector<CsvColumn> columns = find_columns(*table, source);
    std::optional<CsvTimeColumn> time;
    if (table->number_columns().size() > 1)
        time = CsvTimeColumn::find(*table, columns, std::vector<bool>(columns.size()));

    Waveforms waveforms{.rate_hz = stated_sample_rate_hz(*table, columns)};
    // A stated rate is more exact than rounded times, but it may be that of a capture that was thinned out.
    constexpr double most_difference = 0.01;
    const auto timed_hz = time ? rate_of_even_times_hz(*table, *time) : std::nullopt;
    if (timed_hz && std::abs(waveforms.rate_hz.value_or(0) / *timed_hz - 1) > most_difference)
        waveforms.rate_hz = timed_hz;
    std::optional<TimeWatch> watch;
    if (time && timed_hz) watch = TimeWatch{*time, *timed_hz};
    std::vector<LevelColumn> channels;
    for (const std::size_t column : table->number_columns()) {
        if ((time && column == time->column()) || rises_steadily(*table, column)) continue;
        channels.push_back({column, columns[column].unit_volts().value_or(1)});
        waveforms.names.push_back(excerpt(columns[column].name));
    }
    waveforms.reader_of = [=](const std::vector<std::size_t>& places) {
        return [=, channels = channels, watch = watch](std::span<float> levels) mutable {
            std::size_t count = 0;
            for (Cells row; count + places.size() <= levels.size() && table->next_row(row);) {
                for (const std::size_t place : places) levels[count++] = channels[place].read(row, *table);
                const bool is_even = !watch || watch->follow(row);
                if (is_even) continue;
                warning(
                    fmt::format("{} has uneven times shortly before row {}, but is read as evenly spaced; "
                                "save one unbroken capture",
                                table->name(), watch->rows));
                watch.reset();
            }
            if (count < levels.size() && table->is_cut()) warning(cut_file_warning(table->name()));
            return count;
        };
    };
    return waveforms;
}

}  // namespace paneldrive
