// Scans TOML as people type it: with curly quotes, odd spaces and line ends, and values without quotes.
#pragma once

#include "core/base/words.hpp"

namespace paneldrive {

/// The text as TOML allows it, without its comments. Every value keeps its line, and a mistake is left for
/// the parser to name. `place` is what a complaint calls the text.
std::string strict_toml(std::string_view typed, const std::string& place);

/// A `key = value` or a [header], and the bytes at which it stands.
struct OutlineItem {
    enum class Kind { header, line, in_braces };
    Kind kind = Kind::line;
    Words key;                    ///< whole, and in lower case
    Words spelling;               ///< the same parts as they are written
    std::size_t table_parts = 0;  ///< how many of them come from the header or the braces around it
    std::size_t start = 0;
    std::size_t value_start = 0;
    std::size_t end = 0;
    Words comments;  ///< those inside a list of several lines
};

/// The items of a valid file, which may be in UTF-8 or a code page.
std::vector<OutlineItem> outline_of(std::string_view typed);

}  // namespace paneldrive
