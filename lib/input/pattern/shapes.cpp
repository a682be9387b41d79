#include "input/pattern/shapes.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {
namespace {

constexpr int glyph_width = 5;
constexpr int glyph_height = 7;
constexpr std::string_view glyph_letters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-.|";
/// Each is its rows from the top.
constexpr std::array<std::string_view, glyph_letters.size()> glyphs{
    ".###. #...# #..## #.#.# ##..# #...# .###.",  // 0
    "..#.. .##.. #.#.. ..#.. ..#.. ..#.. #####",  // 1
    ".###. #...# ....# ..##. .#... #.... #####",  // 2
    "####. ....# ....# .###. ....# ....# ####.",  // 3
    "#..#. #..#. #..#. ##### ...#. ...#. ...#.",  // 4
    "##### #.... ####. ....# ....# ....# ####.",  // 5
    ".###. #.... #.... ####. #...# #...# .###.",  // 6
    "##### ....# ...#. ...#. ..#.. ..#.. ..#..",  // 7
    ".###. #...# #...# .###. #...# #...# .###.",  // 8
    ".###. #...# #...# .#### ....# ....# .###.",  // 9
    "..#.. .#.#. #...# #...# ##### #...# #...#",  // A
    "####. #...# #...# ####. #...# #...# ####.",  // B
    ".#### #.... #.... #.... #.... #.... .####",  // C
    "####. #...# #...# #...# #...# #...# ####.",  // D
    "##### #.... #.... ####. #.... #.... #####",  // E
    "##### #.... #.... ####. #.... #.... #....",  // F
    ".#### #.... #.... #..## #...# #...# .####",  // G
    "#...# #...# #...# ##### #...# #...# #...#",  // H
    "##### ..#.. ..#.. ..#.. ..#.. ..#.. #####",  // I
    "....# ....# ....# ....# ....# #...# .###.",  // J
    "#...# #..#. #.#.. ##... #.#.. #..#. #...#",  // K
    "#.... #.... #.... #.... #.... #.... #####",  // L
    "#...# ##.## #.#.# #...# #...# #...# #...#",  // M
    "#...# ##..# ##..# #.#.# #..## #..## #...#",  // N
    ".###. #...# #...# #...# #...# #...# .###.",  // O
    "####. #...# #...# ####. #.... #.... #....",  // P
    ".###. #...# #...# #...# #.#.# #..#. .##.#",  // Q
    "####. #...# #...# ####. #..#. #...# #...#",  // R
    ".#### #.... #.... .###. ....# ....# ####.",  // S
    "##### ..#.. ..#.. ..#.. ..#.. ..#.. ..#..",  // T
    "#...# #...# #...# #...# #...# #...# .###.",  // U
    "#...# #...# #...# .#.#. .#.#. .#.#. ..#..",  // V
    "#...# #...# #...# #...# #.#.# ##.## #...#",  // W
    "#...# #...# .#.#. ..#.. .#.#. #...# #...#",  // X
    "#...# #...# .#.#. ..#.. ..#.. ..#.. ..#..",  // Y
    "##### ....# ...#. ..#.. .#... #.... #####",  // Z
    "..... ..... ..... ##### ..... ..... .....",  // -
    "..... ..... ..... ..... ..... ..... ..#..",  // .
    "....# ....# ....# ....# ....# ....# ....#",  // |, a narrow 1 before another digit
};

}  // namespace

bool on_border(const Canvas& canvas, const DotPosition& place) {
    return place.row == 0 || place.row == canvas.rows - 1 || place.x < canvas.dots_per_pixel ||
           place.x >= canvas.dots - canvas.dots_per_pixel;
}

bool on_text(const Canvas& canvas, const DotPosition& place, std::string_view text,
             std::array<double, 2> centre, std::array<double, 2> size) {
    constexpr int pitch = glyph_width + 1;
    const int cells = static_cast<int>(text.size()) * pitch - 1;
    // Whole rows high and whole pixels wide, so that strokes are even and white.
    const double fitting_rows =
        std::min(size[1] * canvas.rows / glyph_height, size[0] * canvas.dots / cells / canvas.dots_per_row());
    const int cell_rows = std::max(1, static_cast<int>(fitting_rows));
    const int cell_dots =
        std::max(1, static_cast<int>(cell_rows * canvas.dots_per_row() / canvas.dots_per_pixel + 0.25)) *
        canvas.dots_per_pixel;
    const double left = std::round(centre[0] * canvas.dots - cells * cell_dots / 2.0);
    const double top = std::round(centre[1] * canvas.rows - glyph_height * cell_rows / 2.0);
    const auto column = static_cast<int>(std::floor((place.x - left) / cell_dots));
    const auto line = static_cast<int>(std::floor((place.row - top) / cell_rows));
    if (column < 0 || column >= cells || line < 0 || line >= glyph_height || column % pitch == glyph_width)
        return false;
    const std::size_t glyph = glyph_letters.find(text[column / pitch]);
    return glyph != std::string_view::npos && glyphs.at(glyph)[line * pitch + column % pitch] == '#';
}

}  // namespace paneldrive
