// For Verilog's $readmemh: each record as one hexadecimal word, whose lowest bits are its first bytes.

#include <charconv>

#include "core/record/record_reader.hpp"
#include "output/format/text_writer.hpp"

namespace paneldrive {
namespace {

class MemhWriter : public TextWriter {
public:
    explicit MemhWriter(const WriterTarget& target)
        : TextWriter(target), record_bytes_(layout().record_bytes()) {
        text() = fmt::format("// {}{}\n// One word of {} bits a sample:\n", description_mark,
                             description_json(target.description, true), 8 * record_bytes_);
        for (const Column& column : columns()) {
            const std::size_t low = 8 * column.offset_bytes;
            text() += column.bit ? fmt::format("//   [{}] {}\n", low + *column.bit, column.pin)
                                 : fmt::format("//   [{}:{}] {}, {}\n", low + 8 * column.word_bytes - 1, low,
                                               column.pin, sample_type_spelling.name(column.type));
        }
    }

private:
    void add_record(const std::byte* record) override {
        constexpr std::string_view digits = "0123456789abcdef";
        for (std::size_t i = record_bytes_; i-- > 0;) {
            const auto byte = std::to_integer<std::size_t>(record[i]);
            (text() += digits[byte / 16]) += digits[byte % 16];
        }
        text() += '\n';
    }

    std::size_t record_bytes_;
};

bool parse_memh_line(const TextReader& text, std::string_view line, std::span<std::byte> record) {
    const std::string_view word = trim(line.substr(0, line.find("//")));
    if (word.empty()) return false;
    bool valid = word.size() == 2 * record.size();
    for (std::size_t i = 0; valid && i < record.size(); ++i) {
        unsigned byte = 0;
        const char* pair = word.data() + word.size() - 2 * (i + 1);
        valid = std::from_chars(pair, pair + 2, byte, 16).ptr == pair + 2;
        record[i] = static_cast<std::byte>(byte);
    }
    if (!valid) text.refuse("'{}' is not a word of {} hexadecimal digits", excerpt(word), 2 * record.size());
    return true;
}

}  // namespace

WriterPtr open_memh_writer(const WriterTarget& target) {
    return std::make_unique<MemhWriter>(target);
}

ReaderPtr open_memh_reader(const ReaderSource& source) {
    return reader_of_lines(source, parse_memh_line);
}

}  // namespace paneldrive
