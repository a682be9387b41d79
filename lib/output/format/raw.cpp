// The records as they are.

#include "core/record/record_reader.hpp"
#include "output/format/writer.hpp"

namespace paneldrive {
namespace {

class RawWriter : public StreamWriter {
public:
    explicit RawWriter(const WriterTarget& target) : file_(&target.outputs.add(target.path)) {}
    void write(std::span<const std::byte> records) override { file_->write(records); }

private:
    OutputFile* file_;
};

class RawReader : public RecordReader {
public:
    explicit RawReader(const ReaderSource& source) : RecordReader(source), file_(std::move(*source.file)) {}

private:
    std::size_t read_records(std::span<std::byte> records) override { return file_.read(records); }
    InputFile file_;
};

}  // namespace

WriterPtr open_raw_writer(const WriterTarget& target) {
    return std::make_unique<RawWriter>(target);
}

ReaderPtr open_raw_reader(const ReaderSource& source) {
    return std::make_unique<RawReader>(source);
}

}  // namespace paneldrive
