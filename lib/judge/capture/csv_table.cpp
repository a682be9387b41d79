#include "judge/capture/csv_table.hpp"

#include <algorithm>

#include "core/base/quantity.hpp"
#include "judge/capture/csv_cell.hpp"

namespace paneldrive {
namespace {

char separator_of_row(std::string_view line) {
    if (const auto separator = separator_of_numbers(line, 1)) return *separator;
    for (const char separator : {'\t', ';', ',', '|'}) {
        if (line.find(separator) != std::string_view::npos) return separator;
    }
    return ' ';
}

}  // namespace

RowShape shape_of_row(std::string_view line) {
    RowShape shape{separator_of_row(line)};
    Cells cells;
    split_cells(line, shape.separator, cells);
    shape.width = cells.size();
    for (std::size_t column = 0; column < cells.size(); ++column) {
        if (is_measurement(cells[column])) shape.number_columns.push_back(column);
    }
    return shape;
}

CsvTable::CsvTable(InputFile file) : text_(std::move(file)) {
    constexpr std::size_t lines_to_study = 1000;
    read_ahead(lines_to_study);
    study_last_rows();
    named_cells_ = cells_beside_decimal_comma();
    if (named_cells_ > 0) {
        if (width_ > named_cells_ + 1) {
            fail("{} has decimal commas between commas; export it with decimal points, or with semicolons",
                 name());
        }
        for (Line& line : ahead_) mend_decimal_comma(line.text);
        number_columns_.clear();
        study_last_rows();
    }
    std::size_t bad_rows = 0;
    while (!ahead_.empty() && !at_first_row()) {
        current_ = std::move(ahead_.front());
        ahead_.pop_front();
        bad_rows = is_row_with_bad_first_number(current_.text) ? bad_rows + 1 : 0;
        preamble_.push_back(current_.text);
    }
    if (ahead_.empty())
        fail("{} has no rows of numbers near its top; is it a CSV capture? Name its format with -f", name());
    // They would be taken for a header, and so never be judged.
    if (bad_rows > 1)
        refuse(
            fmt::format("column {} does not hold a plain number in this row and those above; export it again",
                        number_columns_.front() + 1));
    in_table_ = true;
    current_ = {};
    std::erase_if(ahead_, [](const Line& line) { return is_comment_row(line.text); });
}

bool CsvTable::read_line(Line& line) {
    while (const auto text = text_.next_line()) {
        if (is_blank_row(*text) || (in_table_ && is_comment_row(*text))) continue;
        line.text = *text;
        line.number = text_.line_number();
        line.open = text_.line_is_open();
        mend_decimal_comma(line.text);
        return true;
    }
    return false;
}

void CsvTable::read_ahead(std::size_t rows) {
    constexpr std::size_t most_bytes = 16U << 20U;
    std::size_t bytes = 0;
    for (const Line& line : ahead_) bytes += line.text.size();
    for (Line line; ahead_.size() < rows && bytes < most_bytes && read_line(line); bytes += line.text.size())
        ahead_.push_back(line);
}

/// The last lines that were read are past any header. The one with the most numbers shows the table's shape.
void CsvTable::study_last_rows() {
    constexpr std::size_t last_rows = 8;
    std::size_t studied = 0;
    for (auto line = ahead_.rbegin(); line != ahead_.rend() && studied < last_rows; ++line) {
        if (is_comment_row(line->text)) continue;
        const RowShape shape = shape_of_row(line->text);
        if (!shape.number_columns.empty()) ++studied;
        if (shape.number_columns.size() <= number_columns_.size()) continue;
        number_columns_ = shape.number_columns;
        separator_ = shape.separator;
        width_ = shape.width;
    }
}

/// DSView writes "0,00125,1,0" under three names. Returns the number of names if the rows are like that, and
/// otherwise 0. The sign of it is a whole first cell that stays the same while the second has many digits.
std::size_t CsvTable::cells_beside_decimal_comma() const {
    if (separator_ != ',' || ahead_.size() < 4) return 0;
    Cells cells;
    Cells before;
    split_cells(ahead_[ahead_.size() - 2].text, ',', cells);
    split_cells(ahead_[ahead_.size() - 3].text, ',', before);
    if (cells.size() < 3 || before.empty() || !parse_whole(cells[0]) || cells[0] != before[0] ||
        cells[1].size() < 3 || cells[1].find_first_not_of("0123456789eE+-") != std::string_view::npos)
        return 0;
    const auto is_header = [&](const Line& line) {
        split_cells(line.text, ',', cells);
        return !cells.empty() && !is_measurement(cells[0]) && !is_comment_row(line.text) && !line.open;
    };
    const bool found = std::any_of(ahead_.rbegin(), ahead_.rend(), is_header);
    return found && cells.size() > 1 && cells.size() < number_columns_.size() ? cells.size() : 0;
}

void CsvTable::mend_decimal_comma(std::string& row) const {
    if (named_cells_ == 0) return;
    Cells cells;
    split_cells(row, ',', cells);
    if (cells.size() > named_cells_ && parse_whole(cells[0])) row[row.find(',')] = '.';
}

/// A row with only some of the numbers could be a title, so the table starts there only if another row
/// follows.
bool CsvTable::at_first_row() const {
    Cells cells;
    const auto has_number = [&](std::size_t column) {
        return column < cells.size() && is_measurement(cells[column]);
    };
    if (number_columns_.empty() || is_comment_row(ahead_[0].text)) return false;
    split_cells(ahead_[0].text, separator_, cells);
    if (!has_number(number_columns_.front())) return false;
    if (ahead_.size() == 1 || std::ranges::all_of(number_columns_, has_number)) return true;
    split_cells(ahead_[1].text, separator_, cells);
    return has_number(number_columns_.front());
}

bool CsvTable::is_row_with_bad_first_number(std::string_view line) const {
    Cells cells;
    split_cells(line, separator_, cells);
    return number_columns_.size() > 1 && cells.size() > number_columns_.back() && !is_comment_row(line) &&
           cells[number_columns_.front()].find_first_of("0123456789") != std::string_view::npos &&
           std::all_of(number_columns_.begin() + 1, number_columns_.end(),
                       [&](std::size_t column) { return is_measurement(cells[column]); });
}

/// A row without a line end may be whole. It is not if it has less than the row before.
bool CsvTable::is_cut_short(const Cells& row) const {
    Cells before;
    split_cells(previous_.text, separator_, before);
    if (row.empty() || row.size() != before.size()) return row.size() < std::min(before.size(), width_);
    const auto length = [](std::string_view cell) { return cell.size() - (cell.starts_with('-') ? 1 : 0); };
    return length(row.back()) < length(before.back()) ||
           (is_measurement(before.back()) && !is_measurement(row.back()));
}

bool CsvTable::next_row(Cells& cells) {
    std::swap(previous_, current_);
    if (!ahead_.empty()) {
        current_ = std::move(ahead_.front());
        ahead_.pop_front();
    } else if (!read_line(current_)) {
        return false;
    }
    split_cells(current_.text, separator_, cells);
    cut_ = current_.open && is_cut_short(cells);
    return !cut_;
}

Words CsvTable::look_ahead(std::size_t column, std::size_t rows) {
    read_ahead(rows);
    Words found;
    Cells cells;
    for (std::size_t row = 0; row < std::min(rows, ahead_.size()); ++row) {
        if (row > 0 && ahead_[row].open) break;
        split_cells(ahead_[row].text, separator_, cells);
        found.emplace_back(column < cells.size() ? cells[column] : "");
    }
    return found;
}

void CsvTable::refuse(const std::string& reason) const {
    fail("{}:{}: {}", name(), current_.number, reason);
}

}  // namespace paneldrive
