// The same text in the encodings and line ends that other programs save.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/base/words.hpp"

namespace paneldrive::test {

/// ASCII text as other programs save it: each with a name.
inline std::vector<std::pair<std::string, std::string>> saved_forms(const std::string& text) {
    const auto widened = [&](bool big_endian) {
        std::string bytes;
        for (const char c : replace_all(text, "\n", "\r\n"))
            bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
        return bytes;
    };
    return {{"byte-order mark", "\xEF\xBB\xBF" + text},
            {"UTF-16 LE", "\xFF\xFE" + widened(false)},
            {"UTF-16 BE", "\xFE\xFF" + widened(true)},
            {"UTF-16 without a mark", widened(false)},
            {"CRLF", replace_all(text, "\n", "\r\n")},
            {"CR", replace_all(text, "\n", "\r")},
            {"empty rows", replace_all(text, "\n", "\n\n")},
            {"no last line end", text.substr(0, text.size() - 1)},
            {"upper case", to_upper(text)},
            {"lower case", to_lower(text)}};
}

}  // namespace paneldrive::test
