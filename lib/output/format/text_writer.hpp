// The base of the writers of vcd, csv and memh.
#pragma once

#include <fmt/format.h>

#include "output/format/columns.hpp"
#include "output/format/writer.hpp"

namespace paneldrive {

/// Starts the comment in which a text format carries its description.
constexpr std::string_view description_mark = "paneldrive-description ";

/// What the text formats share: a record at a time becomes text, which is written in large pieces.
class TextWriter : public StreamWriter {
public:
    explicit TextWriter(const WriterTarget& target)
        : file_(&target.outputs.add(target.path)),
          layout_(target.description.layout),
          columns_(columns_of(layout_)),
          shown_(layout_.analog.size()) {}

    void write(std::span<const std::byte> records) final {
        const std::size_t stride = layout_.record_bytes();
        for (std::size_t at = 0; at < records.size(); at += stride) add_record(&records[at]);
        flush();
    }

protected:
    virtual void add_record(const std::byte* record) = 0;

    std::string& text() { return text_; }
    void flush() {
        file_->write(text_);
        text_.clear();
    }
    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

    /// The pin volts of an analog column, in the fewest digits that give the same float.
    const std::string& volts_text(std::size_t column, const std::byte* record) {
        auto& [word, digits] = shown_[column];
        if (const std::uint32_t now = columns_[column].get(record); now != word || digits.empty()) {
            float volts = 0;
            decode_volts(layout_.analog[column], record + columns_[column].offset_bytes, 0, 1, &volts);
            word = now;
            digits = fmt::format("{}", volts);
        }
        return digits;
    }

private:
    OutputFile* file_;
    Layout layout_;
    std::vector<Column> columns_;
    std::vector<std::pair<std::uint32_t, std::string>> shown_;
    std::string text_;
};

}  // namespace paneldrive
