#include "core/base/words.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0U);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

bool continues_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

std::size_t printed_width(std::string_view text) {
    return text.size() - std::ranges::count_if(text, continues_character);
}

}  // namespace

std::string to_lower(std::string_view text) {
    std::string result(text);
    for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return result;
}

std::string to_upper(std::string_view text) {
    std::string result(text);
    for (char& c : result) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return result;
}

bool same_word(std::string_view a, std::string_view b) {
    return a.size() == b.size() && to_lower(a) == to_lower(b);
}

std::string_view trim(std::string_view text) {
    const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
    while (!text.empty() && blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && blank(text.back())) text.remove_suffix(1);
    return text;
}

Words split(std::string_view text, char separator) {
    Words pieces;
    while (true) {
        const std::size_t end = text.find(separator);
        pieces.emplace_back(trim(text.substr(0, end)));
        if (end == std::string_view::npos) return pieces;
        text.remove_prefix(end + 1);
    }
}

std::string join(const Words& words, std::string_view separator) {
    return fmt::format("{}", fmt::join(words, separator));
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
    std::size_t at = text.find(from);
    if (at == std::string::npos) return text;
    std::string result;
    std::size_t done = 0;
    for (; at != std::string::npos; at = text.find(from, done)) {
        result.append(text, done, at - done).append(to);
        done = at + from.size();
    }
    return result.append(text, done);
}

bool is_plain_name(std::string_view text, std::string_view extra) {
    constexpr std::size_t longest = 64;
    return !text.empty() && text.size() <= longest && std::ranges::all_of(text, [&](char c) {
        return std::isalnum(static_cast<unsigned char>(c)) != 0 || extra.find(c) != std::string_view::npos;
    });
}

std::string without_controls(std::string text) {
    std::ranges::replace_if(
        text, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
    return text;
}

std::string excerpt(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 60);
    while (length < text.size() && length > 0 && continues_character(text[length])) --length;
    const std::string result = without_controls(std::string(text.substr(0, length)));
    return length < text.size() ? result + "..." : result;
}

std::string nearest_word(std::string_view word, const Words& candidates) {
    const std::string typed = to_lower(excerpt(word));
    std::string best;
    std::size_t best_distance = std::max<std::size_t>(2, typed.size() / 3) + 1;
    for (const std::string& candidate : candidates) {
        const std::string lowered = to_lower(candidate);
        std::size_t distance = edit_distance(typed, lowered);
        if (typed.size() >= 3 && lowered.starts_with(typed)) distance = std::min<std::size_t>(distance, 2);
        if (distance < best_distance && distance < typed.size()) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

std::string unknown_word(std::string_view what, std::string_view word, const Words& candidates) {
    const std::string near = nearest_word(word, candidates);
    return fmt::format("unknown {} '{}'{} Choose from: {}", what, excerpt(word),
                       near.empty() ? "." : "; did you mean '" + near + "'?", join(candidates));
}

std::size_t choose_word(std::string_view what, std::string_view word, const Words& candidates) {
    for (std::size_t i = 0; i < candidates.size(); ++i) {
        if (same_word(trim(word), candidates[i])) return i;
    }
    throw UsageError(unknown_word(what, word, candidates));
}

std::string align_columns(const std::vector<Words>& rows, std::string_view indent) {
    std::vector<std::size_t> widths;
    for (const Words& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i + 1 < row.size(); ++i)
            widths[i] = std::max(widths[i], printed_width(row[i]));
    }
    std::string text;
    for (const Words& row : rows) {
        std::string line(indent);
        for (std::size_t i = 0; i < row.size(); ++i) {
            line += row[i];
            if (i + 1 < row.size()) line.append(widths[i] - printed_width(row[i]) + 2, ' ');
        }
        line.erase(line.find_last_not_of(' ') + 1);
        text += line + '\n';
    }
    return text;
}

}  // namespace paneldrive
