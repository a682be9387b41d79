// Understands what a person types in reply to a card.
#pragma once

#include <array>
#include <optional>

#include "core/base/words.hpp"

namespace paneldrive {

/// One typed line, as words and numbers. Letter case, spaces and punctuation do not matter. Each function
/// returns nothing for a line that does not clearly say what it asks for. So does any word that it does not
/// know, since that may be a "not", an "or" or a "maybe".
class Answer {
public:
    explicit Answer(std::string_view line);

    [[nodiscard]] bool says_quit() const;
    [[nodiscard]] bool says_again() const;
    [[nodiscard]] bool says_no_picture() const;
    /// "?", "skip" or "none", which may stand for one part of an answer.
    [[nodiscard]] bool cannot_tell() const;
    [[nodiscard]] std::optional<bool> yes_or_no() const;

    /// Left, right, top and bottom: in that order, or each after its name or initial. "x" counts as `most`.
    [[nodiscard]] std::optional<std::array<int, 4>> ruler_readings(int most) const;
    /// The only label that it names, counted from 0. `first` is '1' or 'a'.
    [[nodiscard]] std::optional<std::size_t> label(char first, std::size_t count) const;

private:
    /// These take lists of words with spaces between them.
    [[nodiscard]] bool has_any(std::string_view wanted) const;
    [[nodiscard]] bool says(std::string_view wanted, std::string_view beside) const;
    [[nodiscard]] bool has_only_labels() const;

    Words words_;
};

}  // namespace paneldrive
