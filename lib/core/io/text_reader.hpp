// Reads text files line by line, in whatever encoding they were saved.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "core/io/input_file.hpp"

namespace paneldrive {

/// Lines of a text file as UTF-8, however it was saved: with or without a byte-order mark, in UTF-16,
/// UTF-32 or a legacy code page, with LF, CRLF or CR. No-break spaces become spaces.
class TextReader {
public:
    explicit TextReader(InputFile file);

    /// Valid until the next call.
    std::optional<std::string_view> next_line();
    /// Whether the file ended in the current line, without a line end. It may have been cut short there.
    [[nodiscard]] bool line_is_open() const { return line_is_open_; }
    [[nodiscard]] std::int64_t line_number() const { return line_number_; }
    [[nodiscard]] const std::string& name() const { return file_.name(); }

    /// Throws an Error that names the file and the current line.
    template <typename... Args>
    [[noreturn]] void refuse(fmt::format_string<Args...> text, Args&&... args) const {
        fail("{}:{}: {}", name(), line_number_, fmt::format(text, std::forward<Args>(args)...));
    }

private:
    bool refill();

    InputFile file_;
    std::function<std::string(std::string_view)> to_utf8_;  ///< for UTF-16 and UTF-32
    std::string buffer_;
    std::size_t used_ = 0;
    bool after_carriage_return_ = false;
    bool line_is_open_ = false;
    std::string repaired_;
    std::int64_t line_number_ = 0;
};

/// Whether the first two characters look like UTF-16 without a byte-order mark.
bool starts_as_unmarked_utf16(std::string_view head);

/// The text itself if it is UTF-8, and else read as Windows-1252.
std::string as_utf8(std::string_view text);

/// A whole typed file with LF line ends. Refuses one past limits::typed_file_bytes.
std::string read_text(InputFile file);

}  // namespace paneldrive
