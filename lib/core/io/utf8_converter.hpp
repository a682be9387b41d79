// Converts text of another encoding to UTF-8, with iconv.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace paneldrive {

class Utf8Converter {
public:
    /// `encoding` is iconv's name for it, and `unit_bytes` the size of its code unit.
    Utf8Converter(const std::string& encoding, std::size_t unit_bytes);

    /// Converts the next piece of the text, which may end inside a character. An invalid unit becomes '?'.
    std::string convert(std::string_view bytes);

private:
    std::unique_ptr<void, int (*)(void*)> descriptor_;
    std::size_t unit_bytes_;
    std::string unconverted_;
};

}  // namespace paneldrive
