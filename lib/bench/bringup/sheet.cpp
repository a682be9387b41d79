#include "bench/bringup/sheet.hpp"

#include <algorithm>

#include "bench/bringup/trial_values.hpp"
#include "input/pattern/shapes.hpp"

namespace paneldrive {

Sheet::Sheet(const Job& job)
    : scan_(drive_of(job).scan),
      dots_per_column_(job.panel.colour ? job.panel.dots_per_group() : 1),
      columns_per_group_(job.panel.dots_per_group() / dots_per_column_),
      size_{job.mode_or_first().groups * columns_per_group_, job.mode_or_first().rows},
      first_column_x_((job.mode_or_first().dots - size_.column) / 2.0 +
                      (scan_.left() ? -job.panel.offset_dots : job.panel.offset_dots)),
      inks_(size_.column * size_.row, Ink::black) {}

Spot Sheet::cell(int scale) const {
    constexpr Spot least_cells{215, 200};  // an estimate, judged on previews only
    return {scale * std::max(1, size_.column / least_cells.column),
            scale * std::max(1, size_.row / least_cells.row)};
}

void Sheet::fill(Spot top_left, Spot extent, Ink ink) {
    const int end_column = std::min(top_left.column + extent.column, size_.column);
    for (int row = std::max(top_left.row, 0); row < std::min(top_left.row + extent.row, size_.row); ++row) {
        for (int column = std::max(top_left.column, 0); column < end_column; ++column)
            inks_[row * size_.column + column] = ink;
    }
}

void Sheet::write(std::string_view text, Spot centre, Spot cell, Ink ink) {
    // On this canvas the text has one dot for each of its cells.
    const int width = static_cast<int>(text.size()) * (letter_cells.column + 1) - 1;
    const Canvas cells{width, letter_cells.row, 1, static_cast<double>(width) / letter_cells.row};
    const Spot corner{centre.column - width * cell.column / 2, centre.row - cells.rows * cell.row / 2};
    for (int row = 0; row < cells.rows; ++row) {
        for (int column = 0; column < width; ++column) {
            if (on_text(cells, {column + 0.5, row, column}, text, {0.5, 0.5}, {1, 1}))
                fill({corner.column + column * cell.column, corner.row + row * cell.row}, cell, ink);
        }
    }
}

Paint Sheet::paint_at(const DotPosition& place) const {
    const bool is_mono = dots_per_column_ == 1;
    const int in_scan = is_mono ? static_cast<int>(place.x - first_column_x_) : place.dot / dots_per_column_;
    const int column = std::clamp(scan_.left() ? size_.column - 1 - in_scan : in_scan, 0, size_.column - 1);
    const int row = scan_.up() ? size_.row - 1 - place.row : place.row;
    switch (inks_[row * size_.column + column]) {
        case Ink::grey: return grey_paint(0.5);
        case Ink::white: return grey_paint(1);
        case Ink::red: return {Paint::Unit::code, {1, 0, 0}};
        case Ink::green: return {Paint::Unit::code, {0, 1, 0}};
        case Ink::blue: return {Paint::Unit::code, {0, 0, 1}};

        default: return grey_paint(0);
    }
}

Drawing Sheet::drawing() const {
    return [sheet = *this](const DotPosition& place) { return sheet.paint_at(place); };
}

}  // namespace paneldrive
