#include "bench/calibrate/light_log.hpp"

#include <algorithm>

#include "judge/capture/csv_settings.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t sampled_rows = 1000;

bool mostly_rises(CsvTable& table, std::size_t column) {
    constexpr std::size_t rows_for_each_fall = 20;  // a time falls only where it is torn or wraps
    const Words cells = table.look_ahead(column, sampled_rows);
    std::size_t falls = 0;
    for (std::size_t i = 1; i < cells.size(); ++i) {
        if (parse_quantity(cells[i], Dimension::seconds) < parse_quantity(cells[i - 1], Dimension::seconds))
            ++falls;
    }
    return falls * rows_for_each_fall < cells.size();
}

/// A heading such as "millis", or a banner in its place, does not hide a column of times.
std::optional<CsvTimeColumn> first_advancing_column(CsvTable& table,
                                                    const std::vector<LevelColumn>& channels) {
    for (const auto& [name, column, unit_volts] : channels) {
        const Words cells = table.look_ahead(column, sampled_rows);
        if (mostly_rises(table, column) &&
            2 * std::ranges::count(cells, cells[cells.size() / 2]) < std::ssize(cells))
            return CsvTimeColumn(column, CsvTimeColumn::Kind::elapsed,
                                 heading_unit(Dimension::seconds, name).value_or(1));
    }
    return std::nullopt;
}

/// Empty for whole numbers that do not state it.
std::optional<double> unit_of_times_s(CsvTable& table, const CsvTimeColumn& time,
                                      const std::string& heading) {
    if (time.unit_seconds() != 1 || heading_unit(Dimension::seconds, heading)) return time.unit_seconds();
    const Words cells = table.look_ahead(time.column(), sampled_rows);
    const auto whole = std::ranges::count_if(cells, [](auto& cell) { return parse_whole(cell).has_value(); });
    return 2 * whole > std::ssize(cells) ? std::nullopt : std::optional(1.0);
}

}  // namespace

LightLog::LightLog(InputFile file, std::optional<std::int64_t> rate_hz, Caller caller)
    : rows_(std::move(file)),
      caller_(std::move(caller)),
      table_(rows_.sample(), !rate_hz && mostly_rises(rows_.sample(), rows_.sample().number_columns()[0])) {
    CsvTable& table = rows_.sample();
    auto& [channels, time, stated_rate_hz] = table_;
    if (!stated_rate_hz) stated_rate_hz = rows_.rate_in_words_hz();
    if (time && !mostly_rises(table, time->column())) time.reset();
    if (!time && !rate_hz && !stated_rate_hz && channels.size() > 1)
        time = first_advancing_column(table, channels);
    const bool has_times = time && !time->is_count();
    if (time) {
        const auto channel = std::ranges::find(channels, time->column(), &LevelColumn::column);
        if (has_times) unit_s_ = unit_of_times_s(table, *time, channel->name);
        channels.erase(channel);
    }
    uses_stamps_ = !rate_hz && !unit_s_ && rows_.is_stamped();
    if (rate_hz || uses_stamps_) {
        time.reset();
        unit_s_ = 1 / static_cast<double>(rate_hz.value_or(1));
    } else if (!has_times) {
        if (!stated_rate_hz)
            fail(
                "{} has no column of times among '{}', and does not say its sample rate; head that column "
                "'Time (s)' or 'Time (ms)', or give --rate",
                table.name(), join(channel_names(), "', '"));
        unit_s_ = 1 / *stated_rate_hz;
    }
}

/// The guess is safe, because the sweep is found only if the rate is right.
double LightLog::choose_unit_s(double step) const {
    constexpr double longest_step_s = 0.05;
    if (unit_s_) return *unit_s_;
    if (table_.stated_rate_hz) return 1 / (*table_.stated_rate_hz * step);
    if (step <= longest_step_s) return 1;
    const bool is_milli = step * 1e-3 <= longest_step_s;
    caller_.notice(
        fmt::format("the times state no unit; taking them as {}seconds; if they count rows, give --rate",
                    is_milli ? "milli" : "micro"));
    return is_milli ? 1e-3 : 1e-6;
}

std::optional<TimedRow> LightLog::parse_row(const LogRows::Line& line, const Cells& cells) const {
    if (cells.empty()) return std::nullopt;
    TimedRow row{lines_, uses_stamps_ ? line.stamp_s.value_or(NAN) : static_cast<double>(lines_)};
    if (table_.time) {
        const auto parsed = table_.time->parse(cells[table_.time->column()]);
        row.time = parsed ? parsed->since({}) : NAN;
    }
    if (std::isnan(row.time)) return std::nullopt;
    for (const auto& [name, column, unit_volts] : table_.channels) {
        const auto level = parse_quantity(cells[column], Dimension::volts, unit_volts);
        row.levels.push_back(side_of_range(cells[column]) != 0 ? HUGE_VAL : level.value_or(NAN));
    }
    return row;
}

/// Returns whether more may follow.
bool LightLog::read_block(std::vector<TimedRow>& rows) {
    constexpr std::size_t most_cells = 1U << 18U;  // the whole of most serial logs, in some 20 MB
    const std::size_t most_rows = most_cells / std::min<std::size_t>(table_.channels.size(), 4);
    LogRows::Line line;
    for (Cells cells; rows.size() < most_rows; ++lines_) {
        if (!rows_.next(line, cells)) return false;
        if (auto row = parse_row(line, cells)) rows.push_back(std::move(*row));
    }
    return true;
}

void LightLog::read(double longest_s, const std::function<void(double, const std::vector<double>&)>& take) {
    const std::string& name = rows_.sample().name();
    std::vector<TimedRow> rows;
    bool has_more = read_block(rows);
    const double step = usual_row_step(rows);
    if (!(step > 0))
        fail(
            "{} is too short, or its time does not advance from row to row; record for 30 s or more, with "
            "more digits in the times, or give --rate",
            name);
    const double unit_s = choose_unit_s(step);
    has_more = mend_times(rows, step, unit_s, false) && has_more;
    const double start = rows.empty() ? 0 : rows.front().time;
    std::int64_t good = 0;
    double before = -HUGE_VAL;
    while (!rows.empty()) {
        for (const TimedRow& row : rows) {
            if (row.time < before || row.levels.empty()) continue;
            const double time_s = (row.time - start) * unit_s;
            if (time_s <= longest_s + 1) take(time_s, row.levels);
            before = row.time;
            ++good;
        }
        if (!has_more || (before - start) * unit_s > longest_s) break;
        rows = {{rows.back().place, before}};  // without levels, it only ties the next block to this one
        has_more = read_block(rows);
        has_more = mend_times(rows, step, unit_s, true) && has_more;
    }
    if (good < lines_)
        caller_.notice(
            fmt::format("left out {} of the {} rows of {}: they are torn, run together or out of time",
                        lines_ - good, lines_, name));
}

}  // namespace paneldrive
