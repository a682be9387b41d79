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

/// In UTF-8. Spaces, dashes and the byte order mark begin with 0xC2, 0xE2 and 0xEF.
bool begins_foreign_letter(char c) {
    const auto byte = static_cast<unsigned char>(c);
    return byte > 0xC2 && byte < 0xEF && byte != 0xE2;
}

bool is_typed_number(const std::string& word) {
    return std::ranges::all_of(word, is_typed_digit);
}

bool is_listed(const std::string& word, std::string_view list) {
    return std::ranges::count(split(list, ' '), word) > 0;
}

constexpr std::string_view words_for_unknown = "? skip none neither unsure";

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
    const std::string text = replace_all(to_lower(line), "≠", " not ");
    char before = ' ';
    for (const char c : text) {
        // A "?" right after a word doubts it, and so joins it into one that means nothing.
        const bool goes_on = (is_typed_digit(before) && (is_typed_digit(c) || c == '?')) ||
                             (is_typed_letter(before) && (is_typed_letter(c) || c == '?'));
        // A sign, a "not" or an "about" must not be lost as punctuation.
        const bool qualifies = (before == ' ' && (c == '-' || c == '!')) || c == '~' || c == '<' || c == '>';
        if (goes_on) {
            words_.back() += c;
        } else if (is_typed_digit(c) || is_typed_letter(c) || c == '?' || qualifies ||
                   begins_foreign_letter(c)) {
            words_.emplace_back(1, c);
        }
        before = c;
    }
}

bool Answer::has_any(std::string_view wanted) const {
    return std::ranges::any_of(words_, [&](const std::string& word) { return is_listed(word, wanted); });
}

bool Answer::says(std::string_view wanted, std::string_view beside) const {
    return has_any(wanted) && std::ranges::all_of(words_, [&](const std::string& word) {
               return is_listed(word, wanted) || is_listed(word, beside);
           });
}

bool Answer::has_only_labels() const {
    return std::ranges::all_of(words_, [](const std::string& word) {
        return is_typed_number(word) || (word.size() == 1 && is_typed_letter(word[0])) ||
               is_listed(word, words_for_unknown) ||
               is_listed(word, "patch band bar number letter and it is the");
    });
}

bool Answer::says_quit() const {
    return says("q quit exit stop", "");
}

bool Answer::says_again() const {
    return has_any("again repeat replay") || words_ == Words{"r"};
}

bool Answer::says_no_picture() const {
    return says("none no n nothing blank white black grey gray",
                "there it is all only just picture screen with a dark strip");
}

bool Answer::cannot_tell() const {
    return has_any(words_for_unknown) && has_only_labels();
}

std::optional<bool> Answer::yes_or_no() const {
    if (says("y yes yeah yep ok okay", "it is does they are all")) return true;
    if (says("n no nope none nothing", "it is does they are not picture")) return false;
    return std::nullopt;
}

std::optional<std::array<int, 4>> Answer::ruler_readings(int most) const {
    std::vector<int> numbers;
    std::vector<std::size_t> sides;
    for (const std::string& word : words_) {
        if (const auto side = side_named(word)) {
            sides.push_back(*side);
        } else if (word == "x" || word == "none") {
            numbers.push_back(most);
        } else if (is_typed_number(word) && parse_whole(word).value_or(most) < most) {
            numbers.push_back(std::stoi(word));
        } else if (word != "and" && word != "is") {
            return std::nullopt;
        }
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
    if (!has_only_labels()) return std::nullopt;
    std::optional<std::size_t> named;
    for (const std::string& word : words_) {
        const auto index = static_cast<std::size_t>(word[0] - first);
        const bool is_label =
            is_typed_digit(first) ? is_typed_number(word) : word.size() == 1 && is_typed_letter(word[0]);
        if (!is_label) continue;
        if (named || word.size() != 1 || index >= count) return std::nullopt;
        named = index;
    }
    return named;
}

}  // namespace paneldrive
