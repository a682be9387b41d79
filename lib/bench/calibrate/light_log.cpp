#include "bench/calibrate/light_log.hpp"

#include <algorithm>

#include "judge/capture/csv_settings.hpp"
#include "judge/capture/csv_time.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t sampled_rows = 1000;

/// "3,800" could have a decimal comma, but not in a column whose other numbers are like "950".
bool has_thousands_separators(const Words& cells) {
    const auto grouped = std::ranges::count_if(cells, groups_thousands);
    const auto plain =
        std::ranges::count_if(cells, [](auto& cell) { return cell.size() == 3 && parse_whole(cell); });
    return 20 * std::min(grouped, plain) > std::ssize(cells);
}

}  // namespace

LightLog::LightLog(InputFile file, const Panel& panel, std::optional<std::int64_t> rate_hz, Caller caller)
    : rows_(std::move(file)), caller_(std::move(caller)), channels_(rows_.sample().number_columns()) {
    for (const std::size_t column : channels_) {
        if (has_thousands_separators(rows_.sample().look_ahead(column, sampled_rows)))
            fail("{} has thousands separators in column {}; save its numbers without them",
                 rows_.sample().name(), column + 1);
    }
    const ChannelMap no_pins(panel, {});
    // Given any rate, find_columns() does not take the first of some nameless columns for the time.
    columns_ = find_columns(
        rows_.sample(),
        {.panel = &panel, .channels = &no_pins, .rate_hz = rises(channels_.front()) ? rate_hz : 1});
    choose_times(rate_hz);
    for (const std::size_t column : channels_)
        units_volts_.push_back(columns_[column].unit_volts().value_or(1));
}

Words LightLog::channel_names() const {
    Words names;
    for (const std::size_t column : channels_) names.push_back(excerpt(columns_[column].name));
    return names;
}

bool LightLog::rises(std::size_t column) {
    constexpr std::size_t rows_for_each_fall = 20;  // a time falls only where it is torn or wraps
    const Words cells = rows_.sample().look_ahead(column, sampled_rows);
    std::size_t falls = 0;
    for (std::size_t i = 1; i < cells.size(); ++i) {
        if (parse_quantity(cells[i], Dimension::seconds) < parse_quantity(cells[i - 1], Dimension::seconds))
            ++falls;
    }
    return falls * rows_for_each_fall < cells.size();
}

void LightLog::choose_times(std::optional<std::int64_t> rate_hz) {
    CsvTable& table = rows_.sample();
    stated_rate_hz_ = stated_sample_rate_hz(table, columns_);
    if (!stated_rate_hz_) stated_rate_hz_ = rows_.rate_in_words_hz();
    auto time = channels_.size() > 1
                    ? CsvTimeColumn::find(table, columns_, std::vector<bool>(columns_.size()))
                    : std::nullopt;
    if (time && !rises(time->column())) time.reset();
    using enum CsvTimeColumn::Kind;
    const bool is_count = time && (time->kind() == count || time->kind() == row_number);
    // A heading such as "millis", or a banner in its place, does not hide a column of times.
    const auto advancing = std::ranges::find_if(channels_, [&](std::size_t column) {
        const Words cells = table.look_ahead(column, sampled_rows);
        return rises(column) && 2 * std::ranges::count(cells, cells[cells.size() / 2]) < std::ssize(cells);
    });
    const bool has_column =
        time || (!rate_hz && !stated_rate_hz_ && channels_.size() > 1 && advancing != channels_.end());
    if (has_column) time_column_ = time ? time->column() : *advancing;
    if (has_column) std::erase(channels_, time_column_);
    has_time_of_day_ = time && time->kind() == time_of_day;
    if (has_column && !is_count) {
        const auto named_unit_s = heading_unit(Dimension::seconds, columns_[time_column_].name);
        unit_s_ = time ? static_cast<double>(time->unit_ticks()) / time->tick_hz() : named_unit_s.value_or(1);
        const Words cells = table.look_ahead(time_column_, sampled_rows);
        const auto whole =
            std::ranges::count_if(cells, [](auto& cell) { return parse_whole(cell).has_value(); });
        if (unit_s_ == 1 && !named_unit_s && 2 * whole > std::ssize(cells)) unit_s_.reset();
    }
    if (rate_hz) {
        unit_s_ = 1 / static_cast<double>(*rate_hz);
    } else if (rows_.is_stamped() && !unit_s_) {
        time_source_ = TimeSource::stamp;
        unit_s_ = 1;
    } else if (stated_rate_hz_ && (is_count || !has_column)) {
        time_source_ = is_count ? TimeSource::column : TimeSource::place;
        unit_s_ = 1 / *stated_rate_hz_;
    } else if (has_column && !is_count) {
        time_source_ = TimeSource::column;
    } else {
        fail(
            "{} has no column of times among '{}', and does not say its sample rate; head that column 'Time "
            "(s)' or 'Time (ms)', or give --rate",
            table.name(), join(channel_names(), "', '"));
    }
}

/// The guess is safe, because the sweep is found only if the rate is right.
double LightLog::choose_unit_s(double step) const {
    constexpr double longest_step_s = 0.05;
    if (unit_s_) return *unit_s_;
    if (stated_rate_hz_) return 1 / (*stated_rate_hz_ * step);
    if (step <= longest_step_s) return 1;
    const bool is_milli = step * 1e-3 <= longest_step_s;
    caller_.notice(
        fmt::format("the times state no unit; taking them as {}seconds; if they count rows, give --rate",
                    is_milli ? "milli" : "micro"));
    return is_milli ? 1e-3 : 1e-6;
}

std::optional<TimedRow> LightLog::parse_row(const LogRows::Line& line, const Cells& cells) const {
    if (cells.empty()) return std::nullopt;
    std::optional<double> time =
        time_source_ == TimeSource::stamp ? line.stamp_s : static_cast<double>(lines_);
    if (time_source_ == TimeSource::column) {
        const auto parsed = has_time_of_day_ ? parse_time_of_day(cells[time_column_])
                                             : parse_elapsed_time(cells[time_column_], unit_s_.value_or(1));
        time = parsed ? std::optional(parsed->since({})) : std::nullopt;
    }
    if (!time) return std::nullopt;
    TimedRow row{lines_, *time};
    for (std::size_t i = 0; i < channels_.size(); ++i) {
        const std::string_view cell = cells[channels_[i]];
        row.levels.push_back(side_of_range(cell) != 0
                                 ? HUGE_VAL
                                 : parse_quantity(cell, Dimension::volts, units_volts_[i]).value_or(NAN));
    }
    return row;
}

/// Returns whether more may follow.
bool LightLog::read_block(std::vector<TimedRow>& rows) {
    constexpr std::size_t most_cells = 1U << 18U;  // the whole of most serial logs, in some 20 MB
    LogRows::Line line;
    for (Cells cells; rows.size() * std::min<std::size_t>(channels_.size(), 4) < most_cells; ++lines_) {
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
            if (row.time < before) continue;
            const double time_s = (row.time - start) * unit_s;
            if (time_s <= longest_s + 1) take(time_s, row.levels);
            before = row.time;
            ++good;
        }
        if (!has_more || (before - start) * unit_s > longest_s) break;
        // The last row ties the next block to this one.
        rows = {{rows.back().place, before, std::vector<double>(channels_.size(), NAN)}};
        --good;
        has_more = read_block(rows);
        has_more = mend_times(rows, step, unit_s, true) && has_more;
    }
    if (good < lines_)
        caller_.notice(
            fmt::format("left out {} of the {} rows of {}: they are torn, run together or out of time",
                        lines_ - good, lines_, name));
}

}  // namespace paneldrive
