// For Verilog's $readmemh: each record as one hexadecimal word, whose lowest bits are its first bytes.

#include <charconv>

#include "core/io/text_reader.hpp"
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

class MemhReader : public RecordReader {
public:
    explicit MemhReader(const ReaderSource& source) : RecordReader(source), text_(std::move(*source.file)) {}

private:
    std::size_t read_records(std::span<std::byte> records) override {
        const std::size_t record_bytes = layout().record_bytes();
        std::size_t done = 0;
        while (done < records.size()) {
            const auto line = text_.next_line();
            if (!line) break;
            const std::string_view word = trim(line->substr(0, line->find("//")));
            if (word.empty()) continue;
            bool valid = word.size() == 2 * record_bytes;
            for (std::size_t i = record_bytes; valid && i-- > 0;) {
                unsigned byte = 0;
                const char* pair = word.data() + 2 * i;
                valid = std::from_chars(pair, pair + 2, byte, 16).ptr == pair + 2;
                records[done++] = static_cast<std::byte>(byte);
            }
            if (!valid)
                text_.refuse("'{}' is not a word of {} hexadecimal digits", excerpt(word), 2 * record_bytes);
        }
        return done;
    }

    TextReader text_;
};

}  // namespace

WriterPtr open_memh_writer(const WriterTarget& target) {
    return std::make_unique<MemhWriter>(target);
}

ReaderPtr open_memh_reader(const ReaderSource& source) {
    return std::make_unique<MemhReader>(source);
}

}  // namespace paneldrive
