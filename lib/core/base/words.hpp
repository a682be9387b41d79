// Small text functions, and the choice of a word from a list.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace paneldrive {

using Words = std::vector<std::string>;

std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);
bool same_word(std::string_view a, std::string_view b);
std::string_view trim(std::string_view text);
/// Splits at every separator and trims the pieces.
Words split(std::string_view text, char separator);
std::string join(const Words& words, std::string_view separator = ", ");
std::string replace_all(std::string text, std::string_view from, std::string_view to);
/// Letters, digits and the characters of `extra` only: safe in a file name, a header or a table.
bool is_plain_name(std::string_view text, std::string_view extra = "_");
/// With a space for each control character.
std::string without_controls(std::string text);
/// A piece of a user's file, short and free of control characters, for quoting in a message.
std::string excerpt(std::string_view text);

/// The candidate that `word` is probably a slip for, or "".
std::string nearest_word(std::string_view word, const Words& candidates);
/// "unknown WHAT 'word'; did you mean ...? Choose from: ..."
std::string unknown_word(std::string_view what, std::string_view word, const Words& candidates);
/// The index of `word` in any letter case. Throws UsageError.
std::size_t choose_word(std::string_view what, std::string_view word, const Words& candidates);

/// The spellings of an enum whose values count from 0.
template <typename Enum, std::size_t Count>
struct Spelling {
    std::string_view what;
    std::array<std::string_view, Count> names;

    [[nodiscard]] Words words() const { return {names.begin(), names.end()}; }
    [[nodiscard]] Enum parse(std::string_view word) const {
        return static_cast<Enum>(choose_word(what, word, words()));
    }
    [[nodiscard]] std::string name(Enum value) const {
        return std::string(names.at(static_cast<std::size_t>(value)));
    }
};

/// The `name` member of every item.
template <typename Items>
Words names_of(const Items& items) {
    Words names;
    for (const auto& item : items) names.emplace_back(item.name);
    return names;
}

/// Rows of cells as lines with aligned columns.
std::string align_columns(const std::vector<Words>& rows, std::string_view indent = "");

}  // namespace paneldrive
