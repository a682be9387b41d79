// Splits the rows of text tables into cells.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/base/words.hpp"

namespace paneldrive {

using Cells = std::vector<std::string_view>;

/// Splits a row of a table into trimmed cells without their quotes. A space as the separator stands for
/// any run of blanks, and there a unit stays with its number. Empty cells at the end are left out.
void split_cells(std::string_view line, char separator, Cells& cells);

/// Removes the cells at the end that are no numbers, down to `keep` cells: a column of remarks.
void drop_remarks(Cells& cells, std::size_t keep);

/// The separator with which `line` is `least` or more numbers, and perhaps remarks: a tab, a semicolon, a
/// bar, a comma or a space.
std::optional<char> separator_of_numbers(std::string_view line, std::size_t least);

/// Whether the line has nothing but separators.
bool is_blank_row(std::string_view line);
/// Whether the line is a comment: it starts with '#' or '//'.
bool is_comment_row(std::string_view line);

/// The unit in a column's heading, as in "Time [us]", "Volts (mV)", "U / mV" or "time_ns"; else "".
std::string unit_of_heading(std::string_view heading);

}  // namespace paneldrive
