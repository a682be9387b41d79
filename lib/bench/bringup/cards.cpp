#include "bench/bringup/cards.hpp"

#include <algorithm>
#include <cmath>

#include "bench/bringup/trial_values.hpp"
#include "input/pattern/shapes.hpp"

namespace paneldrive {
namespace {

enum class Ink : std::uint8_t { black, grey, white, red, green, blue };
constexpr std::array colour_inks{Ink::red, Ink::green, Ink::blue};

/// A column and a row of a sheet, or a number of each.
struct Spot {
    int column = 0;
    int row = 0;
};

/// The glass as it is seen from the front, whatever the scan directions are. On a colour panel a column is a
/// whole group, so what is drawn does not depend on the order of the dots or on which rows are shifted. On a
/// monochrome panel a column is a dot.
class Sheet {
public:
    static constexpr Spot letter_cells{5, 7};

    /// All black, in the size of the job's mode.
    explicit Sheet(const Job& job)
        : scan_(drive_of(job).scan),
          dots_per_column_(job.panel.colour ? job.panel.dots_per_group() : 1),
          columns_per_group_(job.panel.dots_per_group() / dots_per_column_),
          size_{job.mode_or_first().groups * columns_per_group_, job.mode_or_first().rows},
          first_column_x_((job.mode_or_first().dots - size_.column) / 2.0 +
                          (scan_.left() ? -job.panel.offset_dots : job.panel.offset_dots)),
          inks_(size_.column * size_.row, Ink::black) {}

    [[nodiscard]] Spot size() const { return size_; }
    [[nodiscard]] int columns_per_group() const { return columns_per_group_; }
    /// The smallest cell of a letter that is easy to read, times `scale`.
    [[nodiscard]] Spot cell(int scale = 1) const {
        constexpr Spot least_cells{215, 200};  // an estimate, judged on previews only
        return {scale * std::max(1, size_.column / least_cells.column),
                scale * std::max(1, size_.row / least_cells.row)};
    }

    /// What lies outside the sheet is left out.
    void fill(Spot top_left, Spot extent, Ink ink) {
        const int end_column = std::min(top_left.column + extent.column, size_.column);
        for (int row = std::max(top_left.row, 0); row < std::min(top_left.row + extent.row, size_.row);
             ++row) {
            for (int column = std::max(top_left.column, 0); column < end_column; ++column)
                inks_[row * size_.column + column] = ink;
        }
    }

    /// Capitals and digits.
    void write(std::string_view text, Spot centre, Spot cell, Ink ink = Ink::white) {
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

    [[nodiscard]] Drawing drawing() const {
        return [sheet = *this](const DotPosition& place) { return sheet.paint_at(place); };
    }

private:
    [[nodiscard]] Paint paint_at(const DotPosition& place) const {
        const bool is_mono = dots_per_column_ == 1;
        const int in_scan =
            is_mono ? static_cast<int>(place.x - first_column_x_) : place.dot / dots_per_column_;
        const int column =
            std::clamp(scan_.left() ? size_.column - 1 - in_scan : in_scan, 0, size_.column - 1);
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

    Scan scan_;
    int dots_per_column_;
    int columns_per_group_;
    Spot size_;
    double first_column_x_;  ///< on a monochrome panel, whose outer groups may be partly masked
    std::vector<Ink> inks_;
};

/// Draws at one edge of a sheet, in distances along that edge and inwards from it.
///
///     edge  =====                    The bar of T number n lies on the nth group or row from the edge,
///             |    =====             so the first T that has a bar tells how many are out of sight.
///             |      |    =====
///             0      1      2
class Ruler {
public:
    Ruler(Sheet& sheet, bool is_at_side, bool is_at_far_edge)
        : sheet_(&sheet), is_at_side_(is_at_side), is_at_far_edge_(is_at_far_edge) {}

    /// Between the distances `from` and `to`. Returns how far in its numbers reach.
    int draw(int from, int to, std::string_view name) {
        const Spot cell = sheet_->cell();
        const int cell_along = is_at_side_ ? cell.row : cell.column;
        const int cell_in = is_at_side_ ? cell.column : cell.row;
        const int step = is_at_side_ ? sheet_->columns_per_group() : 1;
        const int pitch = (to - from) / ruler_marks;
        const int number_depth = (is_at_side_ ? 13 : 9) * cell_in;
        // Numbers of two digits need two lines where they would touch.
        const bool staggers = !is_at_side_ && pitch < 14 * cell_along;
        const int first_line = ruler_marks * step + 2 * cell_in;
        const int bar = std::clamp((pitch / cell_along - 4) | 1, 3, 9) * cell_along;
        for (int mark = 0; mark < ruler_marks; ++mark) {
            const int along = (from + to) / 2 + (2 * mark + 1 - ruler_marks) * pitch / 2;
            const int line = first_line + (staggers && mark % 2 == 1 ? number_depth : 0);
            fill(along, cell_along, mark * step, line - mark * step, Ink::grey);
            fill(along, bar, mark * step, step, Ink::white);
            sheet_->write(std::to_string(mark), spot(along, line + (number_depth + 1) / 2), cell);
        }
        const int reach = first_line + (staggers ? 2 : 1) * number_depth;
        const int name_depth = is_at_side_ ? (3 * static_cast<int>(name.size()) + 3) : 7;
        sheet_->write(name, spot((from + to) / 2, reach + name_depth * cell_in), cell, Ink::grey);
        return reach;
    }

private:
    [[nodiscard]] Spot spot(int along, int in) const {
        const Spot size = sheet_->size();
        if (is_at_side_) return {is_at_far_edge_ ? size.column - 1 - in : in, along};
        return {along, is_at_far_edge_ ? size.row - 1 - in : in};
    }

    void fill(int middle, int length, int in, int depth, Ink ink) {
        sheet_->fill(spot(middle - length / 2, is_at_far_edge_ ? in + depth - 1 : in),
                     is_at_side_ ? Spot{depth, length} : Spot{length, depth}, ink);
    }

    Sheet* sheet_;
    bool is_at_side_;
    bool is_at_far_edge_;
};

/// Each ruler keeps clear of the corners, which may be out of sight.
Sheet sheet_with_rulers(const Job& job) {
    Sheet sheet(job);
    const int side = ruler_marks * sheet.columns_per_group();
    Ruler(sheet, false, false).draw(side, sheet.size().column - side, "TOP");
    const int top = Ruler(sheet, false, true).draw(side, sheet.size().column - side, "BOTTOM");
    Ruler(sheet, true, false).draw(top, sheet.size().row - top, "LEFT");
    Ruler(sheet, true, true).draw(top, sheet.size().row - top, "RIGHT");
    return sheet;
}

/// Lights every other row, from `top_left` down.
void draw_dashes(Sheet& sheet, Spot top_left, int rows, Ink ink) {
    for (int row = 0; row < rows; row += 2) sheet.fill({top_left.column, top_left.row + row}, {1, 1}, ink);
}

/// The last colour of one group and the first of the next, if the panel's dots are in that order.
void draw_colour_pair(Sheet& sheet, Spot top, int rows, const std::string& order) {
    const auto ink_of = [](char letter) { return colour_inks.at(std::string_view("RGB").find(letter)); };
    draw_dashes(sheet, {top.column - 1, top.row}, rows, ink_of(order.back()));
    draw_dashes(sheet, top, rows, ink_of(order.front()));
}

}  // namespace

Card word_card(const Job& job) {
    Sheet sheet(job);
    const Spot size = sheet.size();
    sheet.write("PICTURE", {size.column / 2, size.row / 2},
                {std::max(1, size.column / 50), std::max(1, size.row / 25)});
    return {"polarity", job, sheet.drawing()};
}

Card ruler_card(const Job& job) {
    return {"rulers", job, sheet_with_rulers(job).drawing()};
}

Card delay_card(const Job& job) {
    const std::vector<std::int64_t> delays = strobe_delays_samples(plan_of(job).line);
    const int bands = static_cast<int>(delays.size());
    Sheet sheet(job);
    const Spot size = sheet.size();
    Job strobed = job;
    Drive& drive = drive_of(strobed);
    drive.phase = Phase::strobe;

    // The rows of the title take all delays in turn, so that it shows whatever the panel's delay is.
    const Spot title_cell{sheet.cell(2).column, std::max(bands, sheet.cell(2).row / bands * bands)};
    const int title_rows = (Sheet::letter_cells.row + 3) * title_cell.row;
    sheet.write("A TO " + letter_of(bands - 1), {size.column / 2, title_rows * 3 / 5}, title_cell);
    for (int row = 0; row < title_rows; ++row) drive.row_delay_samples.push_back(delays[row % bands]);

    const int band_rows = std::max(1, (size.row - title_rows - size.row / 20) / bands);
    const int scale = std::clamp(band_rows / sheet.cell(Sheet::letter_cells.row + 2).row, 1, 4);
    for (int band = 0; band < bands; ++band) {
        const int top = title_rows + band * band_rows;
        sheet.write(letter_of(band), {size.column / 5, top + band_rows / 2}, sheet.cell(scale));
        sheet.fill({size.column / 3, top + band_rows / 8}, {size.column / 2, band_rows * 3 / 4}, Ink::white);
        drive.row_delay_samples.insert(drive.row_delay_samples.end(), band_rows, delays[band]);
    }
    drive.row_delay_samples.resize(size.row);
    if (drive.scan.up()) std::ranges::reverse(drive.row_delay_samples);
    return {"delay", strobed, sheet.drawing()};
}

// A group is three dots wide, and neighbouring rows are half a group apart. A line whose odd rows are drawn
// one group to the side is therefore unbroken if that undoes their shift, and falls apart if it adds to it.
// One colour in a group and another in the next touch only if they are the last and the first of a group.
Card patch_card(const Job& job, bool with_shifted_rows, bool with_dot_order) {
    constexpr Spot area{66, 60};
    constexpr int patch_rows = 16;
    constexpr int pitch = 10;
    Sheet sheet(job);
    const int middle = sheet.size().column / 2;
    const int top = (sheet.size().row - area.row) / 4 * 2;  // an even row
    for (int patch = 0; with_shifted_rows && patch < 2; ++patch) {
        const int side = patch == 0 ? -1 : 1;
        const int column = middle + side * pitch;
        sheet.write(std::to_string(patch + 1), {column, top + 6}, {1, 1});
        draw_dashes(sheet, {column, top + 12}, patch_rows, Ink::white);
        draw_dashes(sheet, {column + side, top + 13}, patch_rows, Ink::white);
    }
    for (int patch = 0; with_dot_order && patch < std::ssize(dot_orders_of_patches); ++patch) {
        const int column = middle + patch * pitch - 5 * pitch / 2;
        sheet.write(letter_of(patch), {column, top + 36}, {1, 1});
        draw_colour_pair(sheet, {column, top + 42}, patch_rows, dot_orders_of_patches[patch]);
    }
    const Mode& mode = job.mode_or_first();
    const int dots = std::min(area.column * job.panel.dots_per_group(), mode.dots);
    return {"patches", job, sheet.drawing(),
            Region{(mode.dots - dots) / 2, std::max(top, 0), dots, std::min(area.row, mode.rows)}};
}

Card confirming_card(const Job& job) {
    Sheet sheet = sheet_with_rulers(job);
    const Spot size = sheet.size();

    for (int colour = 0; job.panel.colour && colour < 3; ++colour) {
        draw_colour_pair(sheet, {size.column / 2 + (colour - 1) * 8, size.row * 49 / 100}, size.row / 15,
                         job.panel.dot_order);
        sheet.write(std::string_view("RGB").substr(colour, 1),
                    {size.column / 2 + (colour - 1) * size.column / 8, size.row * 5 / 8}, sheet.cell(3),
                    colour_inks.at(colour));
    }
    // The lines go by each dot's own position, as a picture does. Their pitch is no multiple of a group, so
    // they fall on every dot of one in turn.
    const auto drawing = [rest = sheet.drawing(), rows = size.row, dots = job.mode_or_first().dots,
                          scans_up = drive_of(job).scan.up()](const DotPosition& place) {
        constexpr double pitch_dots = 19;
        constexpr double width_dots = 3;
        const double down = (scans_up ? rows - 1.0 - place.row : place.row) / rows;
        const double line_x = std::floor(place.x / pitch_dots) * pitch_dots;
        const bool is_line =
            down > 0.3 && down < 0.46 && std::abs(line_x / dots - 0.5) < 0.2 && place.x - line_x < width_dots;
        return is_line ? grey_paint(1) : rest(place);
    };
    return {"confirm", job, drawing};
}

std::string letter_of(std::size_t index) {
    return {static_cast<char>('A' + index)};
}

}  // namespace paneldrive
