#include "panel/vt_table.hpp"

#include <algorithm>
#include <cmath>

#include "base/cells.hpp"
#include "base/limits.hpp"
#include "base/quantity.hpp"
#include "base/text_reader.hpp"

namespace paneldrive {
namespace {

struct VtRow {
    std::int64_t line = 0;
    double volts = 0;
    std::vector<double> light;
};

/// What the header row says about the columns.
struct VtColumns {
    std::size_t volts = 0;
    double volts_factor = 1;
    std::vector<std::size_t> light;  ///< one column, or those of red, green and blue
};

bool has_word(const std::string& heading, const Words& wanted) {
    std::string letters = to_lower(heading);
    std::ranges::replace_if(
        letters, [](char c) { return c < 'a' || c > 'z'; }, ' ');
    const Words words = split(letters, ' ');
    return std::ranges::find_first_of(words, wanted) != words.end();
}

Words volt_words() {
    return {"v", "mv", "volt", "volts", "voltage", "amplitude", "vac"};
}

VtColumns columns_of(const Words& headings, std::size_t count) {
    VtColumns columns;
    const bool headed = headings.size() == count;
    if (headed && !has_word(headings[0], volt_words())) {
        const auto found =
            std::ranges::find_if(headings, [&](const auto& h) { return has_word(h, volt_words()); });
        if (found != headings.end()) columns.volts = found - headings.begin();
    }
    if (headed && has_word(headings[columns.volts], {"mv", "millivolts"})) columns.volts_factor = 1e-3;
    for (std::size_t i = 0; i < count; ++i) {
        if (i != columns.volts) columns.light.push_back(i);
    }
    if (!headed || count != 4) return columns;
    std::vector<std::size_t> named;
    for (const Words& names :
         {Words{"r", "red", "tr"}, Words{"g", "green", "tg"}, Words{"b", "blue", "tb"}}) {
        std::ranges::copy_if(columns.light, std::back_inserter(named),
                             [&](std::size_t i) { return has_word(headings[i], names); });
    }
    if (std::ranges::is_permutation(named, columns.light)) columns.light = named;
    return columns;
}

class VtTableParser {
public:
    explicit VtTableParser(InputFile file) : reader_(std::move(file)) {}

    std::vector<VtRow> parse() {
        while (const auto line = reader_.next_line()) {
            if (static_cast<std::size_t>(reader_.line_number()) > 2 * limits::vt_rows ||
                rows_.size() > limits::vt_rows) {
                reader_.refuse("the table is past the limit of {} rows; thin it out", limits::vt_rows);
            }
            const std::string_view content = line->substr(0, line->find(" #"));
            if (is_comment_row(content) || is_blank_row(content)) continue;
            if (!separator_) separator_ = separator_of_numbers(content, 2);
            if (separator_) {
                take_row(content);
            } else {
                refuse_if_numeric(content);
                header_ = content;
            }
        }
        if (rows_.size() < 3) {
            fail("{}: a V-T table needs at least 3 rows of volts and transmittance; found {}", reader_.name(),
                 rows_.size());
        }
        return rows_;
    }

private:
    /// A first row with a slip in it must not pass for a title or a header. A setting such as
    /// "Temperature,25" has fewer numbers than a row.
    void refuse_if_numeric(std::string_view line) {
        for (const char separator : {'\t', ';', ','}) {
            split_cells(line, separator, cells_);
            const auto numbers = std::ranges::count_if(cells_, [](std::string_view cell) {
                return parse_quantity(cell, Dimension::volts) || parse_quantity(cell, Dimension::fraction);
            });
            const bool follows_header = header_.find(separator) != std::string::npos &&
                                        has_word(header_, volt_words()) && numbers > 0;
            if (cells_.size() >= 2 && (follows_header || (cells_.size() == 4 && numbers == 3))) {
                reader_.refuse("'{}' is not a row of numbers; correct or remove it", excerpt(line));
            }
        }
    }

    void take_row(std::string_view line) {
        split_cells(line, *separator_, cells_);
        if (rows_.empty()) {
            while (cells_[margin_].empty()) ++margin_;
            drop_remarks(cells_, margin_ + 2);
            const std::size_t count = cells_.size() - margin_;
            if (count != 2 && count != 4) {
                reader_.refuse("{} columns; give volts and one transmittance, or three for R, G and B",
                               count);
            }
            Cells headings;
            split_cells(header_, *separator_, headings);
            if (*separator_ == ',' && count == 4 && headings.size() == 2) {
                reader_.refuse(
                    "commas separate both the columns and the decimals; separate the columns with "
                    "semicolons");
            }
            if (count == 2 && headings.size() == margin_ + 4 &&
                has_word(std::string(headings.back()), {"b", "blue", "r", "red"})) {
                reader_.refuse("the header has three colours, but this row has one; complete it");
            }
            headings.resize(std::min(headings.size(), margin_ + count));
            const auto first =
                headings.begin() + static_cast<std::ptrdiff_t>(std::min(margin_, headings.size()));
            columns_ = columns_of({first, headings.end()}, count);
        }
        if (same_word(trim(line), trim(header_))) return;  // pasted tables repeat it
        const std::size_t expected = margin_ + 1 + columns_.light.size();
        drop_remarks(cells_, expected);
        if (cells_.size() != expected) {
            reader_.refuse("'{}' has {} cells, but the rows above have {}; complete or remove the row",
                           excerpt(line), cells_.size(), expected);
        }
        const std::string_view volts_cell = cells_[margin_ + columns_.volts];
        const auto volts = parse_quantity(volts_cell, Dimension::volts, columns_.volts_factor);
        if (!volts)
            reader_.refuse("'{}' is not a voltage; write it as 1.5, 1.5 V or 1500 mV", excerpt(volts_cell));
        VtRow row{reader_.line_number(), std::round(*volts * columns_.volts_factor * 1e9) / 1e9};
        for (const std::size_t column : columns_.light)
            row.light.push_back(light_of(cells_[margin_ + column]));
        rows_.push_back(row);
    }

    double light_of(std::string_view cell) {
        const auto light = split_quantity(cell);
        const Words units{"", "%", "cd/m2", "cd/m\u00b2", "nit", "nits", "lx", "lux"};
        if (!light || std::ranges::count(units, to_lower(light->unit)) == 0) {
            reader_.refuse("'{}' is not a transmittance; write it as 0.5 or 50 %", excerpt(cell));
        }
        return light->unit == "%" ? light->value / 100 : light->value;
    }

    TextReader reader_;
    std::optional<char> separator_;
    std::string header_;
    std::size_t margin_ = 0;  ///< empty columns on the left
    VtColumns columns_;
    Cells cells_;
    std::vector<VtRow> rows_;
};

/// Rows that share one transmittance after smoothing.
struct VtPool {
    double light_sum = 0;
    double volts_sum = 0;
    std::size_t first = 0;
    std::size_t count = 0;

    [[nodiscard]] double light() const { return light_sum / static_cast<double>(count); }
};

/// Least-squares monotone fit: neighbours that do not fall are pooled.
std::vector<VtPool> pool_rows(const std::vector<VtRow>& rows, const std::vector<double>& light) {
    std::vector<VtPool> pools;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        VtPool pool{light[i], rows[i].volts, i, 1};
        while (!pools.empty() && (pools.back().light() <= pool.light() + 1e-9 ||
                                  rows[pool.first - 1].volts == rows[pool.first].volts)) {
            const VtPool& before = pools.back();
            pool = {before.light_sum + pool.light_sum, before.volts_sum + pool.volts_sum, before.first,
                    before.count + pool.count};
            pools.pop_back();
        }
        pools.push_back(pool);
    }
    return pools;
}

/// The part of a falling polyline between two amplitudes, scaled to 1 at its start.
std::vector<VtPoint> clip_points(const std::vector<VtPoint>& points, double white_volts, double black_volts) {
    std::vector<VtPoint> kept;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const VtPoint& to = points[i];
        for (const double cut : {white_volts, black_volts}) {
            if (i == 0 || points[i - 1].amplitude_volts >= cut - 1e-6 || to.amplitude_volts <= cut + 1e-6)
                continue;
            const VtPoint& from = points[i - 1];
            const double part = (cut - from.amplitude_volts) / (to.amplitude_volts - from.amplitude_volts);
            kept.push_back({cut, std::lerp(from.transmittance, to.transmittance, part)});
        }
        if (to.amplitude_volts >= white_volts - 1e-6 && to.amplitude_volts <= black_volts + 1e-6)
            kept.push_back(to);
    }
    const double white = kept.empty() ? 1 : kept.front().transmittance;
    for (VtPoint& point : kept) point.transmittance /= white;
    return kept;
}

struct VtFit {
    std::vector<VtPoint> points;
    double moved = 0;  ///< the largest change that smoothing made, as a part of the brightest value
};

VtFit fit_column(const std::vector<VtRow>& rows, std::size_t column, const std::string& name,
                 const Panel& panel) {
    constexpr double most_noise = 0.06;
    std::vector<double> light(rows.size());
    std::ranges::transform(rows, light.begin(), [&](const VtRow& row) { return row.light[column]; });
    const double brightest = std::ranges::max(light);
    if (brightest <= 0 || light.front() <= light.back()) {
        fail(
            "{}:{}: the transmittance must fall as the amplitude rises, as the panel is normally white; are "
            "the columns right?",
            name, rows.back().line);
    }
    // Nine digits make percent and fractions the same doubles.
    for (double& value : light) value = std::round(value / brightest * 1e9) / 1e9;

    VtFit fit;
    std::size_t worst = 0;
    const std::vector<VtPool> pools = pool_rows(rows, light);
    for (const VtPool& pool : pools) {
        const double level = std::max(0.0, pool.light());
        for (std::size_t i = pool.first; i < pool.first + pool.count; ++i) {
            if (std::abs(light[i] - level) <= fit.moved) continue;
            fit.moved = std::abs(light[i] - level);
            worst = i;
        }
        if (!fit.points.empty() && fit.points.back().transmittance <= level) fit.points.pop_back();
        const double volts = &pool == &pools.front()  ? rows.front().volts
                             : &pool == &pools.back() ? rows.back().volts
                                                      : pool.volts_sum / static_cast<double>(pool.count);
        fit.points.push_back({volts, level});
    }
    if (fit.moved > most_noise) {
        fail(
            "{}:{}: the transmittance {:g} at {:g} V is {:.0f} % off a falling curve, which is more than "
            "noise; correct or remove the row",
            name, rows[worst].line, rows[worst].light[column], rows[worst].volts, fit.moved * 100);
    }
    fit.points = clip_points(fit.points, panel.white_volts, panel.black_volts);
    if (fit.points.size() < 2 || fit.points.back().transmittance > 0.5) {
        fail(
            "{}: the transmittance does not fall to a half between {:g} and {:g} V; measure from white to "
            "black",
            name, panel.white_volts, panel.black_volts);
    }
    return fit;
}

}  // namespace

VtCurves read_vt_table(InputFile file, const Panel& panel, const Messages& messages) {
    const std::string name = file.name();
    std::vector<VtRow> rows = VtTableParser(std::move(file)).parse();
    for (const VtRow& row : rows) {
        if (row.volts >= 0 && row.volts <= panel.headroom_volts()) continue;
        fail(
            "{}:{}: {:g} V is outside the {}'s amplitudes of 0 to {:g} V; give the distance from the centre "
            "of {:g} V, in volts",
            name, row.line, row.volts, panel.name, panel.headroom_volts(), panel.centre.typical_volts);
    }
    std::ranges::sort(rows, [](const VtRow& a, const VtRow& b) {
        return std::tie(a.volts, a.light) < std::tie(b.volts, b.light);
    });

    double moved = 0;
    const auto curve = [&](std::size_t colour) {
        VtFit fit = fit_column(rows, std::min(colour, rows[0].light.size() - 1), name, panel);
        moved = std::max(moved, fit.moved);
        return VtCurve(std::move(fit.points), panel.vt_shoulder);
    };
    VtCurves curves{curve(0), curve(1), curve(2)};
    if (moved > 1e-6) {
        messages.notice(fmt::format("{} does not fall steadily; smoothed it, by at most {:.2g} % of white",
                                    name, moved * 100));
    }
    const auto& used = curves[1].points();
    if (used.front().amplitude_volts > panel.white_volts + 0.05 ||
        used.back().amplitude_volts < panel.black_volts - 0.05) {
        messages.notice(
            fmt::format("{} covers {:g} to {:g} V only, so those are the picture's white and black", name,
                        used.front().amplitude_volts, used.back().amplitude_volts));
    }
    return curves;
}

}  // namespace paneldrive
