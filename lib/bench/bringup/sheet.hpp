// The raster that the cards of `bringup --guided` are drawn on.
#pragma once

#include "input/source/drawing.hpp"
#include "job/setup/job.hpp"

namespace paneldrive {

enum class Ink : std::uint8_t { black, grey, white, red, green, blue };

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
    explicit Sheet(const Job& job);

    [[nodiscard]] Spot size() const { return size_; }
    [[nodiscard]] int columns_per_group() const { return columns_per_group_; }
    /// The smallest cell of a letter that is easy to read, times `scale`.
    [[nodiscard]] Spot cell(int scale = 1) const;

    /// What lies outside the sheet is left out.
    void fill(Spot top_left, Spot extent, Ink ink);
    /// Capitals and digits.
    void write(std::string_view text, Spot centre, Spot cell, Ink ink = Ink::white);

    [[nodiscard]] Drawing drawing() const;

private:
    [[nodiscard]] Paint paint_at(const DotPosition& place) const;

    Scan scan_;
    int dots_per_column_;
    int columns_per_group_;
    Spot size_;
    double first_column_x_;  ///< on a monochrome panel, whose outer groups may be partly masked
    std::vector<Ink> inks_;
};

}  // namespace paneldrive
