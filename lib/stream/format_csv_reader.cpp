// A table with a row for each sample, or with a time column and a row for each change: ours, or what a logic
// analyzer, an oscilloscope or a spreadsheet exported.

#include <algorithm>
#include <cmath>

#include "base/cells.hpp"
#include "base/quantity.hpp"
#include "base/text_reader.hpp"
#include "stream/event_reader.hpp"

namespace paneldrive {
namespace {

constexpr double csv_tick_hz = 1e12;

/// The seconds that a bare number means in a column with this heading, if it is a time column.
std::optional<double> time_unit_s(const std::string& heading) {
    const std::string name = to_lower(heading);
    for (const auto& [word, seconds] : {std::pair("second", 1.0),
                                        {"millisecond", 1e-3},
                                        {"microsecond", 1e-6},
                                        {"nanosecond", 1e-9},
                                        {"picosecond", 1e-12}}) {
        if (name.starts_with(word)) return seconds;
    }
    if (!name.starts_with("time") && name.substr(0, name.find_first_of(" _([/")) != "t") return std::nullopt;
    return unit_factor(Dimension::seconds, unit_of_heading(name)).value_or(1);
}

class CsvReader : public EventReader {
public:
    explicit CsvReader(const ReaderSource& source)
        : text_(std::move(*source.file)), threshold_volts_(source.channels->threshold_volts()) {
        const Words preamble = read_preamble();
        const Words names = choose_header(preamble, source);
        wires_ = source.channels->connect(names, text_.name());
        for (std::size_t i = 0; i < names.size(); ++i) {
            pins |= wires_[i].pins();
            factors_.push_back(unit_factor(Dimension::volts, unit_of_heading(names[i])).value_or(1));
            const auto unit_s = time_unit_s(names[i]);
            if (!unit_s || time_column_ || !wires_[i].pins().empty()) continue;
            time_column_ = i;
            factors_.back() = *unit_s;
        }
        const auto rate_hz = source.rate_hz ? static_cast<double>(*source.rate_hz) : stated_rate_hz(preamble);
        if (time_column_) {
            if (const auto unit_s = sigrok_time_unit_s(preamble)) factors_[*time_column_] = *unit_s;
            keep_times(csv_tick_hz, rate_hz);
        } else if (rate_hz) {
            keep_samples(*rate_hz, source.described);
        } else {
            fail("{} has no time column and does not say its sample rate; give that with --rate",
                 text_.name());
        }
    }

private:
    /// The lines before the first row of numbers, which is kept for next_event().
    Words read_preamble() {
        constexpr std::size_t most_lines = 200;
        Words lines;
        while (const auto line = text_.next_line()) {
            if (is_blank_row(*line)) continue;
            if (const auto separator = separator_of_numbers(*line, 1)) {
                separator_ = *separator;
                first_row_ = *line;
                return lines;
            }
            lines.emplace_back(*line);
            if (lines.size() > most_lines) break;
        }
        fail("{} has no rows of numbers near its top; is it a CSV capture? Name its format with -f",
             text_.name());
    }

    /// As in "; Samplerate: 24 MHz" or "#Sample rate: 1e+08Hz".
    static std::optional<double> stated_rate_hz(const Words& preamble) {
        for (const std::string& line : preamble) {
            const std::string squeezed = replace_all(replace_all(to_lower(line), " ", ""), "_", "");
            const std::size_t key = squeezed.find("samplerate");
            const std::size_t digits = squeezed.find_first_of("0123456789", key);
            if (key == std::string::npos || digits == std::string::npos) continue;
            const std::string value =
                squeezed.substr(digits, squeezed.find_last_not_of(",;\t\"") + 1 - digits);
            const double rate_hz = parse_quantity(value, Dimension::hertz).value_or(0);
            if (rate_hz >= 1 && rate_hz <= csv_tick_hz) return rate_hz;
        }
        return std::nullopt;
    }

    /// sigrok counts time in the largest of ms, us, ns and ps that is no longer than a sample, and need not
    /// say so. Release 0.5 also cuts the sample's length down to a whole number of them.
    static std::optional<double> sigrok_time_unit_s(const Words& preamble) {
        const auto rate_hz = stated_rate_hz(preamble);
        if (!rate_hz || preamble[0].find("libsigrok") == std::string::npos) return std::nullopt;
        double units_a_second = 1;
        while (units_a_second < *rate_hz) units_a_second *= 1000;
        const bool cut = preamble[0].find("libsigrok 0.5") != std::string::npos;
        return 1 / (cut ? *rate_hz * std::floor(units_a_second / *rate_hz) : units_a_second);
    }

    /// The line that names the most pins, or else the last that has a name for each column.
    Words choose_header(const Words& preamble, const ReaderSource& source) {
        split_cells(first_row_, separator_, cells_);
        drop_remarks(cells_, 1);
        const std::size_t columns = cells_.size();
        Words best;
        Words last;
        std::ptrdiff_t best_pins = 0;
        for (const std::string& line : preamble) {
            // sigrok lists them in a comment: "; Channels (8/8): D0, D1, ...".
            const bool listed = to_lower(line).find("channels (") != std::string::npos;
            Cells cells;
            const std::size_t start =
                listed ? line.find(':') + 1 : std::min(line.find_first_not_of("#/"), line.size());
            split_cells(std::string_view(line).substr(start), listed ? ',' : separator_, cells);
            Words names(cells.begin(), cells.end());
            if (listed && names.size() + 1 == columns) names.insert(names.begin(), "time");
            if (names.size() < columns) continue;
            names.resize(columns);
            const auto found = std::ranges::count_if(source.channels->match(names),
                                                     [](const Wire& wire) { return !wire.pins().empty(); });
            if (found > best_pins) best = names;
            best_pins = std::max(best_pins, found);
            if (!best.empty() && time_unit_s(names[0])) best[0] = names[0];  // which may have a row of units
            if (listed || last.empty() || !same_word(names.back(), "logic")) last = names;
        }
        return !best.empty() ? best : !last.empty() ? last : unheaded_names(columns, source);
    }

    /// Numbers for --map; without that, the order in which we write a CSV.
    Words unheaded_names(std::size_t columns, const ReaderSource& source) const {
        Words names = source.panel->signal_pins();
        const std::size_t analog = source.panel->analog_pins().size();
        std::rotate(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(analog), names.end());
        const bool timed = !source.rate_hz;
        const std::size_t signals = columns - (timed ? 1 : 0);
        if (source.channels->empty() && (signals == names.size() || signals == names.size() - analog)) {
            names.resize(signals);
            if (timed) names.insert(names.begin(), "time");
            source.messages.notice(
                fmt::format("{} has no header; taking its columns as {}", text_.name(), join(names)));
            return names;
        }
        names.clear();
        while (names.size() < columns)
            names.push_back(timed && names.empty() ? "time" : std::to_string(names.size() + 1));
        return names;
    }

    double number_in(std::size_t column, Dimension dimension) {
        const std::string_view cell = cells_[column];
        const auto value = parse_quantity(cell, dimension, factors_[column]);
        if (!value || std::abs(*value * factors_[column]) > 1e6)
            text_.refuse("'{}' in column {} is not a {}", excerpt(cell), column + 1,
                         dimension == Dimension::volts ? "level" : "time");
        return *value * factors_[column];
    }

    bool next_event(PinEvent& event) override {
        std::optional<std::string_view> line =
            rows_ == 0 ? std::optional<std::string_view>(first_row_) : text_.next_line();
        while (line && (is_blank_row(*line) || is_comment_row(*line))) line = text_.next_line();
        if (!line) return false;
        split_cells(*line, separator_, cells_);
        drop_remarks(cells_, wires_.size());
        if (cells_.size() != wires_.size()) {
            text_.refuse("this row has {} cells, but the first has {}; complete or remove it", cells_.size(),
                         wires_.size());
        }
        const std::int64_t tick =
            time_column_ ? std::llround(number_in(*time_column_, Dimension::seconds) * csv_tick_hz) : rows_;
        if (rows_++ > 0 && tick < event.tick) text_.refuse("the time goes backwards; sort the rows by time");
        rows_at_one_time_ = tick == event.tick ? rows_at_one_time_ + 1 : 0;
        if (rows_at_one_time_ > wires_.size())
            text_.refuse(
                "the time stands still; export it with more digits, or leave its column out and give --rate");
        event.tick = tick;
        event.logic = 0;
        for (std::size_t i = 0; i < wires_.size(); ++i) {
            if (const auto& analog = wires_[i].analog)
                event.volts.at(*analog) = static_cast<float>(number_in(i, Dimension::volts));
            if (wires_[i].logic_bit == 0 || cells_[i] == "0") continue;
            const double level = cells_[i] == "1" ? 1 : number_in(i, Dimension::volts);
            if (level == 1 || level > threshold_volts_) event.logic |= wires_[i].logic_bit;
        }
        return true;
    }

    TextReader text_;
    double threshold_volts_;
    char separator_ = ',';
    std::string first_row_;
    std::vector<Wire> wires_;
    std::vector<double> factors_;  ///< from a column's unit to volts or seconds
    std::optional<std::size_t> time_column_;
    Cells cells_;
    std::int64_t rows_ = 0;
    std::size_t rows_at_one_time_ = 0;
};

}  // namespace

ReaderPtr open_csv_reader(const ReaderSource& source) {
    return std::make_unique<CsvReader>(source);
}

}  // namespace paneldrive
