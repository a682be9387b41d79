// An image that is given as a function of a dot's position, as the test patterns are.
#pragma once

#include <array>
#include <functional>

namespace paneldrive {

/// The area that a pattern is drawn on. Widths are in dots, heights in rows.
struct Canvas {
    int dots = 0;
    int rows = 0;
    int dots_per_pixel = 1;  ///< the narrowest white line: one dot of each colour
    double aspect = 1;

    /// How many dots are as wide as one row is high.
    [[nodiscard]] double dots_per_row() const { return dots / (aspect * rows); }
};

/// One dot.
struct DotPosition {
    double x = 0;  ///< its centre
    int row = 0;
    int dot = 0;  ///< its number in the row
};

struct Paint {
    enum class Unit {
        code,   ///< 0 to 1, before gamma
        light,  ///< 0 to 1, linear
        volts,  ///< an amplitude, past the V-T curve
    };
    Unit unit = Unit::code;
    std::array<double, 3> rgb{};

    bool operator==(const Paint&) const = default;
};

constexpr Paint grey_paint(double level, Paint::Unit unit = Paint::Unit::code) {
    return {unit, {level, level, level}};
}
constexpr Paint white_or_black(bool white) {
    return grey_paint(white ? 1 : 0);
}

using Drawing = std::function<Paint(const DotPosition&)>;

}  // namespace paneldrive
