// Reads the cards of `bringup --guided` as a person would: from the light of the model's dots alone. It knows
// the shapes of the letters, but not where a card puts anything, nor any value of the panel's file.
#pragma once

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "input/pattern/shapes.hpp"
#include "job/opening/opened_stream.hpp"

namespace paneldrive::test {

/// What a bezel hides at every edge.
struct Bezel {
    int dots = 0;
    int rows = 0;
};

class CardReader {
public:
    /// Plays the first field of the stream on the model of `panel`.
    CardReader(const std::string& stream, const std::string& panel, Bezel bezel) {
        OpenedStream opened(stream, {.panel = panel}, {});
        const PanelInputs& inputs = opened.setting().inputs;
        Glass glass(inputs, {});
        const double field_ticks = inputs.line_ticks() * inputs.mode->field_lines[0];
        for (PinBlock block; opened.read(block) && static_cast<double>(block.first_tick) < field_ticks;)
            glass.feed(block);
        look_at(glass, bezel);
        for (int row = 0; row < rows_; ++row) {
            for (int column = 0; column < columns_; ++column) {
                if (light_[row * columns_ + column] != Light::dark) take_shape(column, row);
            }
        }
    }

    /// Every letter and digit that can be read, from the top.
    [[nodiscard]] std::string letters() const {
        std::string text;
        for (const Shape& shape : shapes_) text += shape.letter == 0 ? "" : std::string(1, shape.letter);
        return text;
    }

    /// The lowest number with a bar on the left, right, top and bottom ruler; -1 for none.
    [[nodiscard]] std::array<int, 4> rulers() const {
        std::array<int, 4> lowest{-1, -1, -1, -1};
        for (const Shape& tee : shapes_) {
            if (tee.letter != 0 || !tee.has_grey || !tee.has_white) continue;
            const bool at_side = tee.stem.right - tee.stem.left > tee.stem.bottom - tee.stem.top;
            const bool is_far = at_side ? tee.box.left > columns_ / 2 : tee.box.top > rows_ / 2;
            const int number =
                number_at(at_side ? (is_far ? tee.box.left : tee.box.right) : tee.box.x(),
                          at_side ? tee.box.y() : (is_far ? tee.box.top : tee.box.bottom), at_side);
            int& best = lowest.at((at_side ? 0 : 2) + (is_far ? 1 : 0));
            if (best < 0 || number < best) best = number;
        }
        return lowest;
    }

    /// The last letter, since the title is above the bands.
    [[nodiscard]] std::string lit_band() const {
        return shapes_.empty() ? "?" : std::string(1, letters().back());
    }

    /// The labels of the patches whose dots make one line with no gap.
    [[nodiscard]] std::string unbroken_patches() const {
        std::string labels;
        for (const Shape& label : shapes_) {
            if (label.letter != 0 && is_unbroken_below(label.box)) labels += {label.letter, ' '};
        }
        return labels;
    }

    /// Whether the thin lines, a little above the middle, lie within a dot from one row to the next.
    [[nodiscard]] bool has_straight_lines() const {
        const double from = columns_ * dots_per_column_ * 0.4;
        const double to = columns_ * dots_per_column_ * 0.6;
        const std::vector<double> upper = lit_dots(rows_ * 2 / 5, from, to);
        const std::vector<double> lower = lit_dots(rows_ * 2 / 5 + 1, from - 3, to + 3);
        return !upper.empty() && std::ranges::all_of(upper, [&](double x) {
            return std::ranges::any_of(lower, [&](double other) { return std::abs(other - x) < 1; });
        });
    }

private:
    enum class Light : char { dark, grey, white };

    struct Box {
        int left = INT32_MAX;
        int right = -1;
        int top = INT32_MAX;
        int bottom = -1;

        void add(int column, int row) {
            *this = {std::min(left, column), std::max(right, column), std::min(top, row),
                     std::max(bottom, row)};
        }
        [[nodiscard]] int x() const { return (left + right) / 2; }
        [[nodiscard]] int y() const { return (top + bottom) / 2; }
    };

    /// Lit places that touch.
    struct Shape {
        Box box;
        Box stem;  ///< its grey part
        bool has_grey = false;
        bool has_white = false;
        char letter = 0;
    };

    /// The eye takes the three dots of a colour group as one place.
    void look_at(const Glass& glass, Bezel bezel) {
        const Mode& mode = *glass.inputs().mode;
        const int pins = glass.inputs().panel->dots_per_group();
        dots_per_column_ = glass.inputs().panel->colour ? pins : 1;
        columns_ = mode.groups * pins / dots_per_column_;
        rows_ = mode.rows;
        light_.assign(columns_ * rows_, Light::dark);
        lit_x_.resize(rows_);
        for (int row = bezel.rows; row < rows_ - bezel.rows; ++row) {
            // A row that is never written is one white line, and no part of the card.
            const auto row_volts = glass.dots().subspan(row * mode.groups * pins, mode.groups * pins);
            if (std::ranges::all_of(row_volts, [](float volts) { return volts == 0; })) continue;
            for (int dot = 0; dot < mode.groups * pins; ++dot) {
                const float volts = std::abs(row_volts[dot]);
                if (volts > 3) continue;
                const double x = glass.dot_x(row, dot / pins, dot % pins);
                if (x < bezel.dots || x > mode.dots - bezel.dots) continue;
                light_[row * columns_ + dot / dots_per_column_] = volts < 1 ? Light::white : Light::grey;
                lit_x_[row].push_back(x);
            }
        }
    }

    void take_shape(int first_column, int first_row) {
        Shape& shape = shapes_.emplace_back();
        std::vector<std::pair<int, int>> places;
        const auto take = [&](int column, int row) {
            if (column < 0 || column >= columns_ || row < 0 || row >= rows_) return;
            const Light light = std::exchange(light_[row * columns_ + column], Light::dark);
            if (light == Light::dark) return;
            (light == Light::grey ? shape.has_grey : shape.has_white) = true;
            if (light == Light::grey) shape.stem.add(column, row);
            shape.box.add(column, row);
            places.emplace_back(column, row);
        };
        take(first_column, first_row);
        // NOLINTNEXTLINE(modernize-loop-convert): it grows
        for (std::size_t next = 0; next < places.size(); ++next) {
            const auto [column, row] = places[next];
            for (int neighbour = 0; neighbour < 9; ++neighbour)
                take(column + neighbour % 3 - 1, row + neighbour / 3 - 1);
        }
        const int width = shape.box.right - shape.box.left + 1;
        const int height = shape.box.bottom - shape.box.top + 1;
        if (width % 5 != 0 || height % 7 != 0 || shape.has_grey == shape.has_white) return;
        std::string cells(35, ' ');
        for (const auto& [column, row] : places)
            cells[(row - shape.box.top) * 7 / height * 5 + (column - shape.box.left) * 5 / width] = '#';
        if (const auto known = font().find(cells); known != font().end()) shape.letter = known->second;
    }

    static const std::map<std::string, char>& font() {
        static const auto letters = [] {
            std::map<std::string, char> result;
            for (const char letter : std::string_view("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")) {
                std::string cells;
                for (int cell = 0; cell < 35; ++cell) {
                    const DotPosition place{cell % 5 + 0.5, cell / 5};
                    cells += on_text({5, 7, 1, 5.0 / 7}, place, {&letter, 1}, {0.5, 0.5}, {1, 1}) ? '#' : ' ';
                }
                result[cells] = letter;
            }
            return result;
        }();
        return letters;
    }

    /// The number that the end of a stem points to.
    [[nodiscard]] int number_at(int column, int row, bool at_side) const {
        const auto is_digit = [](const Shape& shape) { return shape.letter >= '0' && shape.letter <= '9'; };
        const Shape& nearest = *std::ranges::min_element(shapes_, {}, [&](const Shape& shape) {
            const int across = std::abs(shape.box.x() - column);
            const int down = std::abs(shape.box.y() - row);
            return !is_digit(shape) ? INT32_MAX : at_side ? across + 2 * down : 2 * across + down;
        });
        const int pitch = (nearest.box.right - nearest.box.left + 1) / 5 * 6;
        for (const Shape& other : shapes_) {
            if (!is_digit(other) || other.box.top != nearest.box.top) continue;
            if (other.box.left == nearest.box.left + pitch)
                return std::stoi(std::string{nearest.letter, other.letter});
            if (other.box.left == nearest.box.left - pitch)
                return std::stoi(std::string{other.letter, nearest.letter});
        }
        return nearest.letter - '0';
    }

    [[nodiscard]] std::vector<double> lit_dots(int row, double from, double to) const {
        std::vector<double> dots;
        std::ranges::copy_if(lit_x_.at(row), std::back_inserter(dots),
                             [&](double x) { return x > from && x < to; });
        return dots;
    }

    [[nodiscard]] bool is_unbroken_below(const Box& label) const {
        std::vector<double> dots;
        for (const int row : {label.bottom + 6, label.bottom + 7}) {
            for (const double x :
                 lit_dots(row, (label.left - 1) * dots_per_column_, (label.right + 1) * dots_per_column_))
                dots.push_back(x);
        }
        std::ranges::sort(dots);
        return dots.size() > 1 && std::ranges::adjacent_find(
                                      dots, [](double x, double next) { return next - x > 1; }) == dots.end();
    }

    int dots_per_column_ = 1;
    int columns_ = 0;
    int rows_ = 0;
    std::vector<Light> light_;  ///< of the places that belong to no shape yet
    std::vector<std::vector<double>> lit_x_;
    std::vector<Shape> shapes_;
};

}  // namespace paneldrive::test
