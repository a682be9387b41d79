#include "base/text_reader.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/words.hpp"

namespace paneldrive {
namespace {

void append_utf8(std::string& text, char32_t code) {
    const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    const unsigned lead = std::array{0x00U, 0xC0U, 0xE0U, 0xF0U}.at(trailing);
    text += static_cast<char>(lead | (code >> (6 * trailing)));
    for (unsigned i = trailing; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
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
    std::string result;
    for (const char c : text) {
        char32_t code = static_cast<unsigned char>(c);
        // In Shift JIS a backslash can be the second byte of a character, and must not start an escape.
        if (c == '\\' && !result.empty() &&
            (result.back() == '?' || static_cast<unsigned char>(result.back()) >= 0x80))
            code = U'?';
        if (code == 0x91 || code == 0x92) code += 0x2018 - 0x91;
        if (code == 0x93 || code == 0x94) code += 0x201C - 0x93;
        append_utf8(result, code >= 0x80 && code < 0xA0 ? U'?' : code);
    }
    return result;
}

}  // namespace

std::string as_utf8(std::string_view text) {
    return is_utf8(text) ? std::string(text) : from_windows_1252(text);
}

TextReader::TextReader(InputFile file) : file_(std::move(file)) {
    using namespace std::string_view_literals;
    const std::string_view head = file_.peek(4);
    std::size_t mark_bytes = 0;
    if (head == "\xFF\xFE\0\0"sv || head == "\0\0\xFE\xFF"sv) {
        unit_bytes_ = mark_bytes = 4;
    } else if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) {
        unit_bytes_ = mark_bytes = 2;
    } else if (head.size() == 4 && (head[0] == 0) != (head[1] == 0) && (head[2] == 0) != (head[3] == 0)) {
        unit_bytes_ = 2;
    }
    big_endian_ = unit_bytes_ > 1 && (head[0] == 0 || head[0] == '\xFE');
    std::array<std::byte, 4> mark{};
    file_.read(std::span(mark).first(mark_bytes));
}

bool TextReader::refill() {
    constexpr std::size_t chunk_bytes = 1U << 16U;
    buffer_.erase(0, std::exchange(used_, 0));
    if (unit_bytes_ == 1) {
        const std::size_t held = buffer_.size();
        buffer_.resize(held + chunk_bytes);
        buffer_.resize(held + file_.read(std::as_writable_bytes(std::span(buffer_).subspan(held))));
        return buffer_.size() > held;
    }
    std::vector<std::byte> chunk(chunk_bytes);
    const std::size_t count = file_.read(chunk);
    for (std::size_t at = 0; at + unit_bytes_ <= count; at += unit_bytes_) {
        char32_t code = 0;
        for (std::size_t i = 0; i < unit_bytes_; ++i) {
            code =
                code << 8U | std::to_integer<char32_t>(chunk[at + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
        }
        if (code >= 0xD800 && code < 0xDC00) {
            high_surrogate_ = code - 0xD800;
        } else if (code >= 0xDC00 && code < 0xE000) {
            append_utf8(buffer_, 0x10000 + (high_surrogate_ << 10U) + (code - 0xDC00));
        } else {
            append_utf8(buffer_, code > 0x10FFFF ? U'?' : code);
        }
    }
    return count > 0;
}

std::optional<std::string_view> TextReader::next_line() {
    if (used_ == buffer_.size() && !refill()) return std::nullopt;
    if (std::exchange(after_carriage_return_, false) && buffer_[used_] == '\n') ++used_;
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
