// Reads the cards of `bringup --guided` as a person would: from the light of the model's dots, blurred as the
// eye blurs it. It knows the shapes of the letters, but not where a card puts anything, nor any value of the
// panel's file.
#pragma once

#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "input/pattern/shapes.hpp"
#include "job/opening/opened_stream.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {

/// What a bezel hides at every edge.
struct Bezel {
    int dots = 0;
    int rows = 0;
};

class CardReader {
public:
    /// Plays the first field of the stream on the model of `panel`, and looks at it from 250 mm.
    CardReader(const std::string& stream, const std::string& panel, Bezel bezel, int magnification) {
        OpenedStream opened(stream, {.panel = panel}, {});
        const PanelInputs& inputs = opened.setting().inputs;
        Glass glass(inputs, {});
        const double field_ticks = inputs.line_ticks() * inputs.mode->field_lines[0];
        for (PinBlock block; opened.read(block) && static_cast<double>(block.first_tick) < field_ticks;)
            glass.feed(block);

        // From the datasheets' widths and diagonals.
        const std::map<std::string, double> dot_mm{{"acx302ak", 70.4 / 880},
                                                   {"acx306ak", 31.115 / 490},
                                                   {"lcx027akb", 14 * 0.8 / 800},
                                                   {"lcx026ale", 23 * 0.8 / 804}};
        const double eye_blur_mm = 250 * 0.75 / 60 * std::numbers::pi / 180;
        blur_dots_ = eye_blur_mm / magnification / dot_mm.at(inputs.panel->model);
        take_dots(glass, opened.description().curves(), bezel);
        blur(blur_dots_ * inputs.mode->aspect * inputs.mode->rows / inputs.mode->dots);
        find_letters();
    }

    /// Every letter and digit that can be read, from the top.
    [[nodiscard]] std::string letters() const {
        std::string text;
        for (const Shape& shape : shapes_) text += shape.letter == 0 ? "" : std::string(1, shape.letter);
        return text;
    }

    /// The first T with a bar on the left, right, top and bottom ruler; -1 for none.
    [[nodiscard]] std::array<int, 4> rulers() const {
        const std::vector<Number> numbers = ruler_numbers();
        std::array<std::vector<Number>, 4> of_edge;
        for (const Number& number : numbers) {
            const bool in_a_row = std::ranges::count_if(numbers, [&](const Number& other) {
                                      return std::abs(other.y - number.y) < 2;
                                  }) > 3;
            const bool is_far = in_a_row ? number.y > rows_ / 2 : number.x > columns_ / 2;
            of_edge.at((in_a_row ? 2 : 0) + (is_far ? 1 : 0)).push_back(number);
        }
        return {first_bar(of_edge[0], true, false), first_bar(of_edge[1], true, true),
                first_bar(of_edge[2], false, false), first_bar(of_edge[3], false, true)};
    }

    /// The last letter, since the title is above the bands.
    [[nodiscard]] std::string lit_band() const {
        return letters().empty() ? "?" : std::string(1, letters().back());
    }

    /// The labels of the patches that look like one line.
    [[nodiscard]] std::string unbroken_patches() const {
        std::string labels;
        for (const Shape& label : shapes_) {
            if (label.letter != 0 && !has_gap(light_across(label, label.bottom + label.height() / 2)))
                labels += {label.letter, ' '};
        }
        return labels;
    }

    /// How many Ys have a fork below them whose top is wider than its bottom, by more than a dot.
    [[nodiscard]] std::ptrdiff_t upright_forks() const {
        return std::ranges::count_if(shapes_, [&](const Shape& label) {
            if (label.letter != 'Y') return false;
            const int top = label.bottom + label.height() / 2;
            int bottom = top;
            while (std::ranges::max(light_across(label, bottom + 2)) > faintest) bottom += 2;
            return width_dots(light_across(label, top)) > width_dots(light_across(label, bottom - 2)) + 1;
        });
    }

private:
    static constexpr float faintest = 0.02F;  ///< of white
    static constexpr float bright = 0.42F;
    static constexpr double step_dots = 0.25;  ///< of light_across()

    struct Dot {
        double x = 0;  ///< from the left of the first column
        double light = 0;
    };

    /// Bright places that touch.
    struct Shape {
        int left = INT32_MAX;
        int right = -1;
        int top = INT32_MAX;
        int bottom = -1;
        char letter = 0;

        [[nodiscard]] int width() const { return right - left + 1; }
        [[nodiscard]] int height() const { return bottom - top + 1; }
    };

    struct Number {
        int value = 0;
        int x = 0;
        int y = 0;
        Shape digit;
    };

    void take_dots(const Glass& glass, const VtCurves& curves, Bezel bezel) {
        const Mode& mode = *glass.inputs().mode;
        const bool colour = glass.inputs().panel->colour;
        const int pins = glass.inputs().panel->dots_per_group();
        dots_per_column_ = colour ? pins : 1;
        columns_ = mode.groups * pins / dots_per_column_;
        rows_ = mode.rows;
        lit_.resize(rows_);
        std::array<std::map<float, double>, 3>
            light_of_volts;  // a card has few levels, and each takes a search
        for (int row = bezel.rows; row < rows_ - bezel.rows; ++row) {
            for (int dot = 0; dot < mode.groups * pins; ++dot) {
                constexpr float black_volts = 3.5;
                const float volts = std::abs(glass.dots()[row * mode.groups * pins + dot]);
                if (volts > black_volts) continue;
                const double x = glass.dot_x(row, dot / pins, dot % pins);
                if (x < bezel.dots || x > mode.dots - bezel.dots) continue;
                const int plane = colour ? dot % pins : 1;
                const auto [level, is_new] = light_of_volts.at(plane).try_emplace(volts);
                if (is_new) level->second = curves.at(plane).light_at_amplitude(volts);
                lit_[row].push_back({x + (mode.groups * pins - mode.dots) / 2.0, level->second});
            }
        }
    }

    /// The part of a blurred point's light that falls on a width whose middle is `distance` away.
    static double part_on(double width, double distance, double deviation) {
        const double scale = std::numbers::sqrt2 * deviation;
        return (std::erf((distance + width / 2) / scale) - std::erf((distance - width / 2) / scale)) / 2;
    }

    /// A place is a dot, or on a colour panel a group.
    void blur(double blur_rows) {
        const int reach = static_cast<int>(3 * blur_dots_) / dots_per_column_ + 1;
        std::vector<float> across(columns_ * rows_);
        for (int row = 0; row < rows_; ++row) {
            for (const Dot& dot : lit_[row]) {
                const int own = static_cast<int>(dot.x) / dots_per_column_;
                for (int column = std::max(own - reach, 0); column <= std::min(own + reach, columns_ - 1);
                     ++column) {
                    const double part =
                        part_on(dots_per_column_, (column + 0.5) * dots_per_column_ - dot.x, blur_dots_);
                    across[row * columns_ + column] +=
                        static_cast<float>(dot.light * part / dots_per_column_);
                }
            }
        }
        light_.resize(across.size());
        const int reach_rows = static_cast<int>(3 * blur_rows) + 1;
        for (int down = -reach_rows; down <= reach_rows; ++down) {
            const auto part = static_cast<float>(part_on(1, down, blur_rows));
            for (int i = std::max(0, -down) * columns_; i < std::min(rows_, rows_ - down) * columns_; ++i)
                light_[i] += part * across[i + down * columns_];
        }
    }

    [[nodiscard]] float light_at(int column, int row) const {
        return column < 0 || column >= columns_ || row < 0 || row >= rows_ ? 0
                                                                           : light_[row * columns_ + column];
    }

    void find_letters() {
        std::vector<char> is_taken(light_.size());
        for (int first = 0; first < columns_ * rows_; ++first) {
            if (light_[first] < bright || is_taken[first] != 0) continue;
            Shape& shape = shapes_.emplace_back();
            for (std::vector<int> open{first}; !open.empty();) {
                const int column = open.back() % columns_;
                const int row = open.back() / columns_;
                open.pop_back();
                shape = {std::min(shape.left, column), std::max(shape.right, column),
                         std::min(shape.top, row), std::max(shape.bottom, row)};
                for (int neighbour = 0; neighbour < 9; ++neighbour) {
                    const int x = column + neighbour % 3 - 1;
                    const int y = row + neighbour / 3 - 1;
                    if (light_at(x, y) < bright || is_taken[y * columns_ + x] != 0) continue;
                    is_taken[y * columns_ + x] = 1;
                    open.push_back(y * columns_ + x);
                }
            }
            if (shape.width() >= 5 && shape.height() >= 7) shape.letter = likest_letter(shape);
        }
    }

    using Cells = std::array<float, 35>;  ///< of a letter, in rows of five, from 0 to 1

    static std::map<char, Cells> shapes_of_letters() {
        std::map<char, Cells> shapes;
        for (const char letter : std::string_view("123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")) {
            for (int cell = 0; cell < 35; ++cell) {
                const bool is_stroke =
                    on_text({5, 7, 1, 5.0 / 7}, {cell % 5 + 0.5, cell / 5}, {&letter, 1}, {0.5, 0.5}, {1, 1});
                shapes[letter].at(cell) = is_stroke ? 1 : 0;
            }
        }
        return shapes;
    }

    /// 0 if it is like none.
    [[nodiscard]] char likest_letter(const Shape& shape) const {
        static const std::map<char, Cells> known = shapes_of_letters();
        Cells seen{};
        for (int cell = 0; cell < 35; ++cell) {
            const float light = light_at(shape.left + (cell % 5 * 2 + 1) * shape.width() / 10,
                                         shape.top + (cell / 5 * 2 + 1) * shape.height() / 14);
            seen.at(cell) = std::min(light / (2 * bright), 1.0F);
        }
        char likest = 0;
        double least_error = 5;  // of 35 cells
        for (const auto& [letter, cells] : known) {
            double error = 0;
            for (int cell = 0; cell < 35; ++cell) error += std::pow(seen.at(cell) - cells.at(cell), 2);
            if (error < least_error) likest = letter;
            least_error = std::min(error, least_error);
        }
        return likest;
    }

    [[nodiscard]] std::vector<Number> ruler_numbers() const {
        std::vector<Number> numbers;
        for (const Shape& digit : shapes_) {
            const std::size_t units = std::string_view("O123456789").find(digit.letter);
            if (units == std::string_view::npos) continue;
            const auto one = std::ranges::find_if(shapes_, [&](const Shape& stroke) {
                return std::abs(stroke.top - digit.top) < 2 && std::abs(stroke.bottom - digit.bottom) < 2 &&
                       stroke.right < digit.left && digit.left - stroke.left < digit.width();
            });
            const bool has_one = one != shapes_.end();
            numbers.push_back({static_cast<int>(units) + (has_one ? 10 : 0),
                               ((has_one ? one->left : digit.left) + digit.right + 1) / 2,
                               (digit.top + digit.bottom + 1) / 2, digit});
        }
        return numbers;
    }

    /// A bar is light on both sides of a stem, which a white strip along the whole edge does not explain.
    [[nodiscard]] int first_bar(std::vector<Number> numbers, bool at_side, bool is_far) const {
        if (numbers.size() < 4) return -1;
        const auto along = [&](const Number& number) { return at_side ? number.y : number.x; };
        std::ranges::sort(numbers, {}, along);
        for (std::size_t i = 1; i < numbers.size(); ++i) CHECK(numbers[i].value == numbers[i - 1].value + 2);
        const Number& known = numbers[1];
        const int pitch = (along(numbers[2]) - along(known) + 1) / 2;
        const int clear_of_number = 6 * (at_side ? known.digit.width() / 5 : known.digit.height() / 7);
        const int number_in = at_side ? known.x : known.y;
        const int from = is_far ? number_in + clear_of_number : 0;
        const int to = is_far ? std::max(columns_, rows_) : number_in - clear_of_number;
        for (int mark = 0; mark < 16; ++mark) {
            const int stem = along(known) + (mark - known.value) * pitch;
            for (int in = from; in <= to; ++in) {
                const auto light = [&](int at) { return at_side ? light_at(in, at) : light_at(at, in); };
                const auto on_both_sides = [&](int away) {
                    return std::min(light(stem - away), light(stem + away));
                };
                if (on_both_sides(std::max(2, pitch / 4)) > on_both_sides((pitch + 1) / 2) + faintest)
                    return mark;
            }
        }
        return -1;
    }

    /// Over the label's width, in this row and the next together.
    [[nodiscard]] std::vector<double> light_across(const Shape& label, int first_row) const {
        std::vector<double> light(static_cast<std::size_t>(label.width() * dots_per_column_ / step_dots));
        for (int row = first_row; row < std::min(first_row + 2, rows_); ++row) {
            for (const Dot& dot : lit_[row]) {
                const double x = dot.x - label.left * dots_per_column_;
                const double reach_dots = 1 + 6 * blur_dots_;
                if (x < -reach_dots || x > label.width() * dots_per_column_ + reach_dots) continue;
                for (std::size_t i = 0; i < light.size(); ++i)
                    light[i] +=
                        dot.light * part_on(1, static_cast<double>(i) * step_dots - x, blur_dots_) / 2;
            }
        }
        return light;
    }

    static bool has_gap(const std::vector<double>& light) {
        constexpr double plain_dip = 0.6;
        for (auto at = light.begin() + 1; at != light.end(); ++at) {
            const double lower_peak =
                std::min(*std::max_element(light.begin(), at), *std::max_element(at, light.end()));
            if (lower_peak > faintest && *at < plain_dip * lower_peak) return true;
        }
        return false;
    }

    /// Between the outermost places that have half of the most light.
    static double width_dots(const std::vector<double>& light) {
        const auto is_lit = [half = std::ranges::max(light) / 2](double each) { return each >= half; };
        const auto last = std::find_if(light.rbegin(), light.rend(), is_lit).base();
        return static_cast<double>(last - std::ranges::find_if(light, is_lit)) * step_dots;
    }

    double blur_dots_ = 0;
    int dots_per_column_ = 1;
    int columns_ = 0;
    int rows_ = 0;
    std::vector<std::vector<Dot>> lit_;  ///< of each row; only ever looked at through the blur
    std::vector<float> light_;           ///< of each place, blurred
    std::vector<Shape> shapes_;
};

}  // namespace paneldrive::test
