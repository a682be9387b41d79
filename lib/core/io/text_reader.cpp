#include "core/io/text_reader.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "core/base/limits.hpp"
#include "core/base/words.hpp"

namespace paneldrive {
namespace {

/// Gives a function that converts a text piece by piece. A piece may end inside a character, and an invalid
/// unit becomes '?'. `encoding` is iconv's name for it, and `unit_bytes` the size of its code unit.
auto utf8_converter(const std::string& encoding, std::size_t unit_bytes) {
    iconv_t opened = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        fail("this system's iconv cannot read {}; save the file as UTF-8", encoding);
    const std::shared_ptr<void> descriptor(opened, iconv_close);
    return [descriptor, unit_bytes, unconverted = std::string()](std::string_view bytes) mutable {
        constexpr std::size_t most_growth = 3;  // one byte of a code page can need three of UTF-8
        unconverted += bytes;
        std::string text(most_growth * unconverted.size(), '\0');
        char* from = unconverted.data();
        std::size_t from_left = unconverted.size();
        char* to = text.data();
        std::size_t to_left = text.size();
        while (iconv(descriptor.get(), &from, &from_left, &to, &to_left) == SIZE_MAX && errno == EILSEQ) {
            const std::size_t skipped = std::min(unit_bytes, from_left);
            from += skipped;
            from_left -= skipped;
            *to++ = '?';
            --to_left;
        }
        unconverted.erase(0, unconverted.size() - from_left);
        text.resize(text.size() - to_left);
        return text;
    };
}

bool is_utf8(std::string_view text) {
    int owed = 0;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if ((owed > 0) != ((byte & 0xC0U) == 0x80U) || byte == 0xC0 || byte == 0xC1 || byte > 0xF4)
            return false;
        owed = owed > 0 ? owed - 1 : byte < 0x80 ? 0 : byte < 0xE0 ? 1 : byte < 0xF0 ? 2 : 3;
    }
    return owed == 0;
}

/// Only names, units and comments hold such bytes, so a wrong guess of the code page changes no number.
std::string from_windows_1252(std::string_view text) {
    std::string bytes;
    for (const char c : text) {
        const auto code = static_cast<unsigned char>(c);
        // Of 0x80 to 0x9F only the quotes are likely to be Windows-1252, and not part of another code page.
        const bool doubtful = code >= 0x80 && code < 0xA0 && (code < 0x91 || code > 0x94);
        // In Shift JIS a backslash can be the second byte of a character, and must not start an escape.
        const bool second_byte = c == '\\' && !bytes.empty() &&
                                 (bytes.back() == '?' || static_cast<unsigned char>(bytes.back()) >= 0x80);
        bytes += doubtful || second_byte ? '?' : c;
    }
    return utf8_converter("WINDOWS-1252", 1)(bytes);
}

}  // namespace

std::string as_utf8(std::string_view text) {
    return is_utf8(text) ? std::string(text) : from_windows_1252(text);
}

bool starts_as_unmarked_utf16(std::string_view head) {
    return head.size() >= 4 && (head[0] == 0) != (head[1] == 0) && (head[2] == 0) != (head[3] == 0);
}

TextReader::TextReader(InputFile file) : file_(std::move(file)) {
    using namespace std::string_view_literals;
    const std::string_view head = file_.peek(4);
    const bool utf32 = head == "\xFF\xFE\0\0"sv || head == "\0\0\xFE\xFF"sv;
    const bool marked = utf32 || head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF");
    if (!marked && !starts_as_unmarked_utf16(head)) return;
    const std::size_t unit_bytes = utf32 ? 4 : 2;
    const bool big_endian = head[0] == 0 || head[0] == '\xFE';
    to_utf8_ = utf8_converter(fmt::format("UTF-{}{}", 8 * unit_bytes, big_endian ? "BE" : "LE"), unit_bytes);
    std::array<std::byte, 4> mark{};
    file_.read(std::span(mark).first(marked ? unit_bytes : 0));
}

bool TextReader::refill() {
    constexpr std::size_t chunk_bytes = 1U << 16U;
    buffer_.erase(0, std::exchange(used_, 0));
    std::string chunk(chunk_bytes, '\0');
    const std::size_t count = file_.read(std::as_writable_bytes(std::span(chunk)));
    chunk.resize(count);
    buffer_ += to_utf8_ ? to_utf8_(chunk) : chunk;
    return count > 0;
}

std::optional<std::string_view> TextReader::next_line() {
    if (used_ == buffer_.size() && !refill()) return std::nullopt;
    if (after_carriage_return_ && buffer_[used_] == '\n') ++used_;
    after_carriage_return_ = false;
    std::size_t length = 0;
    unsigned all_bits = 0;
    bool ended = false;
    while (!ended && (used_ + length < buffer_.size() || refill())) {
        for (; used_ + length < buffer_.size(); ++length) {
            const char c = buffer_[used_ + length];
            ended = c == '\n' || c == '\r';
            if (ended) break;
            all_bits |= static_cast<unsigned char>(c);
        }
        if (length > limits::text_line_bytes) {
            fail("{}:{}: the line is longer than the limit of 1 MiB; is this a text file?", name(),
                 line_number_ + 1);
        }
    }
    if (!ended && length == 0) return std::nullopt;
    std::string_view line = std::string_view(buffer_).substr(used_, length);
    used_ += length;
    if (ended) after_carriage_return_ = buffer_[used_++] == '\r';
    ++line_number_;
    line_is_open_ = !ended;
    if (line.ends_with('\x1A')) line.remove_suffix(1);  // the end-of-file mark of DOS
    if (all_bits < 0x80) return line;
    while (line.starts_with("\uFEFF")) line.remove_prefix(3);
    repaired_ = as_utf8(line);
    for (const char* space : {"\u00A0", "\u202F"}) repaired_ = replace_all(repaired_, space, " ");
    for (const char* unseen : {"\u200B", "\uFEFF"}) repaired_ = replace_all(repaired_, unseen, "");
    return repaired_;
}

std::string read_text(InputFile file) {
    TextReader reader(std::move(file));
    std::string text;
    while (const auto line = reader.next_line()) {
        text.append(*line) += '\n';
        if (text.size() > limits::typed_file_bytes) {
            fail("{} is larger than the limit of 4 MiB; is it the right file?", reader.name());
        }
    }
    return text;
}

}  // namespace paneldrive
