#include "core/io/utf8_converter.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "core/base/error.hpp"

namespace paneldrive {

Utf8Converter::Utf8Converter(const std::string& encoding, std::size_t unit_bytes)
    : descriptor_(nullptr, iconv_close), unit_bytes_(unit_bytes) {
    iconv_t descriptor = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(descriptor) == -1)
        fail("this system's iconv cannot read {}; save the file as UTF-8", encoding);
    descriptor_.reset(descriptor);
}

std::string Utf8Converter::convert(std::string_view bytes) {
    constexpr std::size_t most_growth = 3;  // one byte of a code page can need three of UTF-8
    unconverted_ += bytes;
    std::string text(most_growth * unconverted_.size(), '\0');
    char* from = unconverted_.data();
    std::size_t from_left = unconverted_.size();
    char* to = text.data();
    std::size_t to_left = text.size();
    while (iconv(descriptor_.get(), &from, &from_left, &to, &to_left) == SIZE_MAX && errno == EILSEQ) {
        const std::size_t skipped = std::min(unit_bytes_, from_left);
        from += skipped;
        from_left -= skipped;
        *to++ = '?';
        --to_left;
    }
    unconverted_.erase(0, unconverted_.size() - from_left);
    text.resize(text.size() - to_left);
    return text;
}

}  // namespace paneldrive
