// A folder with a file for each pin: the codes of an analog pin, or a byte of 0 or 1 for a logic one.

#include <algorithm>

#include "core/record/record_reader.hpp"
#include "output/format/columns.hpp"
#include "output/format/writer.hpp"

namespace paneldrive {

WriterPtr open_pins_writer(const WriterTarget& target) {
    const std::vector<Column> columns = columns_of(target.description.layout);
    const std::size_t stride = target.description.layout.record_bytes();
    std::vector<OutputFile*> files;
    files.reserve(columns.size());
    for (const Column& column : columns)
        files.push_back(&target.outputs.add(pin_file_name(target.path, column)));
    return writer_calling(
        [=, samples = std::vector<std::byte>()](std::span<const std::byte> records) mutable {
            const std::size_t count = records.size() / stride;
            for (std::size_t c = 0; c < columns.size(); ++c) {
                const Column& column = columns[c];
                const std::size_t bytes = bytes_of(column.type);
                samples.resize(count * bytes);
                for (std::size_t i = 0; i < count; ++i)
                    store_word(&samples[i * bytes], bytes, column.get(&records[i * stride]));
                files[c]->write(samples);
            }
        });
}

ReaderPtr open_pins_reader(const ReaderSource& source) {
    const std::vector<Column> columns = columns_of(*source.layout);
    const std::size_t stride = source.layout->record_bytes();
    const auto files = std::make_shared<std::vector<InputFile>>();
    for (const Column& column : columns) files->emplace_back(pin_file_name(source.path, column));
    return reader_of_records(
        source, [=, samples = std::vector<std::byte>()](std::span<std::byte> records) mutable {
            std::size_t count = records.size() / stride;
            std::ranges::fill(records, std::byte{0});
            for (std::size_t c = 0; c < columns.size(); ++c) {
                const Column& column = columns[c];
                const std::size_t bytes = bytes_of(column.type);
                samples.resize(count * bytes);
                count = files->at(c).read(samples) / bytes;
                for (std::size_t i = 0; i < count; ++i) {
                    const std::uint32_t value = load_word(&samples[i * bytes], bytes);
                    column.put(&records[i * stride], column.bit ? std::min(value, 1U) : value);
                }
            }
            return count * stride;
        });
}

}  // namespace paneldrive
