// A folder with a file for each pin: the codes of an analog pin, or a byte of 0 or 1 for a logic one.

#include <algorithm>

#include "core/record/record_reader.hpp"
#include "output/format/columns.hpp"
#include "output/format/writer.hpp"

namespace paneldrive {
namespace {

class PinsWriter : public StreamWriter {
public:
    explicit PinsWriter(const WriterTarget& target)
        : columns_(columns_of(target.description.layout)),
          record_bytes_(target.description.layout.record_bytes()) {
        for (const Column& column : columns_)
            files_.push_back(&target.outputs.add(pin_file_name(target.path, column)));
    }

    void write(std::span<const std::byte> records) override {
        const std::size_t count = records.size() / record_bytes_;
        for (std::size_t c = 0; c < columns_.size(); ++c) {
            const Column& column = columns_[c];
            const std::size_t bytes = bytes_of(column.type);
            samples_.resize(count * bytes);
            for (std::size_t i = 0; i < count; ++i)
                store_word(&samples_[i * bytes], bytes, column.get(&records[i * record_bytes_]));
            files_[c]->write(samples_);
        }
    }

private:
    std::vector<Column> columns_;
    std::size_t record_bytes_;
    std::vector<OutputFile*> files_;
    std::vector<std::byte> samples_;
};

class PinsReader : public RecordReader {
public:
    explicit PinsReader(const ReaderSource& source) : RecordReader(source), columns_(columns_of(layout())) {
        for (const Column& column : columns_) files_.emplace_back(pin_file_name(source.path, column));
    }

private:
    std::size_t read_records(std::span<std::byte> records) override {
        const std::size_t record_bytes = layout().record_bytes();
        std::size_t count = records.size() / record_bytes;
        std::ranges::fill(records, std::byte{0});
        for (std::size_t c = 0; c < columns_.size(); ++c) {
            const Column& column = columns_[c];
            const std::size_t bytes = bytes_of(column.type);
            samples_.resize(count * bytes);
            count = files_[c].read(samples_) / bytes;
            for (std::size_t i = 0; i < count; ++i) {
                const std::uint32_t value = load_word(&samples_[i * bytes], bytes);
                column.put(&records[i * record_bytes], column.bit ? std::min(value, 1U) : value);
            }
        }
        return count * record_bytes;
    }

    std::vector<Column> columns_;
    std::vector<InputFile> files_;
    std::vector<std::byte> samples_;
};

}  // namespace

WriterPtr open_pins_writer(const WriterTarget& target) {
    return std::make_unique<PinsWriter>(target);
}

ReaderPtr open_pins_reader(const ReaderSource& source) {
    return std::make_unique<PinsReader>(source);
}

}  // namespace paneldrive
