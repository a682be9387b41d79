#include "bench/bringup/answer.hpp"

#include <algorithm>

#include "core/base/quantity.hpp"

namespace paneldrive {
namespace {

bool is_typed_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_typed_letter(char c) {
    return c >= 'a' && c <= 'z';
}

/// Which of left, right, top and bottom a word names or begins.
std::optional<std::size_t> side_named(const std::string& word) {
    constexpr std::array<std::string_view, 4> sides{"left", "right", "top", "bottom"};
    for (std::size_t side = 0; side < sides.size(); ++side) {
        if (sides.at(side).starts_with(word)) return side;
    }
    return std::nullopt;
}

}  // namespace

Answer::Answer(std::string_view line) {
    const std::string text = to_lower(line);
    char before = ' ';
    for (const char c : text) {
        if ((is_typed_digit(c) && is_typed_digit(before)) ||
            (is_typed_letter(c) && is_typed_letter(before))) {
            words_.back() += c;
        } else if (is_typed_digit(c) || is_typed_letter(c) || c == '?') {
            words_.emplace_back(1, c);
        } else if (c == '-' && before == ' ') {
            words_.emplace_back("-");  // it may be a sign, which must not be lost
        }
        before = c;
    }
}

bool Answer::has_any(std::initializer_list<std::string_view> wanted) const {
    return std::ranges::find_first_of(words_, wanted) != words_.end();
}

bool Answer::says_quit() const {
    return words_.size() == 1 && has_any({"q", "quit", "exit", "stop"});
}

bool Answer::says_again() const {
    return has_any({"again", "repeat", "replay"}) || words_ == Words{"r"};
}

bool Answer::says_no_picture() const {
    return has_any({"none", "no", "n", "nothing", "blank", "white", "black", "grey", "gray"}) &&
           std::ranges::none_of(words_, [](const std::string& word) { return is_typed_digit(word[0]); });
}

bool Answer::cannot_tell() const {
    return has_any({"?", "skip", "none", "neither", "unsure"});
}

std::optional<bool> Answer::yes_or_no() const {
    const bool yes = has_any({"y", "yes", "yeah", "yep", "ok", "okay"});
    const bool no = has_any({"n", "no", "nope", "none", "nothing"});
    if (yes == no || has_any({"not", "but", "?"})) return std::nullopt;
    return yes;
}

std::optional<std::array<int, 4>> Answer::ruler_readings(int most) const {
    std::vector<int> numbers;
    std::vector<std::size_t> sides;
    for (const std::string& word : words_) {
        if (word == "-" || word == "?") return std::nullopt;
        if (const auto side = side_named(word)) sides.push_back(*side);
        if (word == "x" || word == "none") numbers.push_back(most);
        if (!is_typed_digit(word[0])) continue;
        const std::int64_t number = parse_whole(word).value_or(most);
        if (number >= most) return std::nullopt;
        numbers.push_back(static_cast<int>(number));
    }
    const std::vector<std::size_t> in_order{0, 1, 2, 3};
    if (sides.empty()) sides = in_order;
    if (numbers.size() != in_order.size() || !std::ranges::is_permutation(sides, in_order))
        return std::nullopt;
    std::array<int, 4> readings{};
    for (std::size_t i = 0; i < readings.size(); ++i) readings.at(sides[i]) = numbers[i];
    return readings;
}

std::optional<std::size_t> Answer::label(char first, std::size_t count) const {
    std::optional<std::size_t> named;
    for (const std::string& word : words_) {
        const auto index = static_cast<std::size_t>(word[0] - first);
        const bool is_label =
            is_typed_digit(first) ? is_typed_digit(word[0]) : word.size() == 1 && index < count;
        if (!is_label) continue;
        if (named || word.size() != 1 || index >= count) return std::nullopt;
        named = index;
    }
    return named;
}

}  // namespace paneldrive
