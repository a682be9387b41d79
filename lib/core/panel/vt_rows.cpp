// Reads the rows of a V-T table, as spreadsheets and instruments save them.

#include "core/panel/vt_table.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/cells.hpp"
#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {
namespace {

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
                reader_.refuse("the table is past the limit of {} rows; remove some of them",
                               limits::vt_rows);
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

}  // namespace

std::vector<VtRow> read_vt_rows(InputFile file) {
    return VtTableParser(std::move(file)).parse();
}

}  // namespace paneldrive
