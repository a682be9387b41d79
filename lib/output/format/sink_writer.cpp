#include "output/format/sink_writer.hpp"

namespace paneldrive {
namespace {

RecordLayout public_layout(std::size_t stream, const std::string& name, const Description& description) {
    const Layout& layout = description.layout;
    RecordLayout result{.stream = stream,
                        .name = name,
                        .sample_rate_hz = description.sample_rate_hz,
                        .record_bytes = layout.record_bytes(),
                        .description_json = description_json(description, false)};
    const auto add_bits = [&](const std::vector<LogicLine>& lines, std::size_t word_offset) {
        for (const LogicLine& line : lines)
            result.logic.push_back({line.pin, word_offset + line.bit / 8, line.bit % 8, line.inverted});
    };
    for (std::size_t i = 0; i < layout.analog.size(); ++i) {
        const AnalogChannel& channel = layout.analog[i];
        result.analog.push_back({channel.pin, sample_type_spelling.name(channel.type), layout.offset_bytes(i),
                                 channel.code_bits, channel.volts_per_code, channel.volts_at_zero});
        add_bits(channel.logic, layout.offset_bytes(i));
    }
    add_bits(layout.logic, layout.offset_bytes(layout.analog.size()));
    return result;
}

class SinkWriter : public StreamWriter {
public:
    SinkWriter(const Sink& sink, std::size_t stream, std::size_t record_bytes)
        : sink_(&sink), stream_(stream), record_bytes_(record_bytes) {}

    void write(std::span<const std::byte> records) override {
        const RecordBlock block{stream_, records.data(), records.size() / record_bytes_};
        delivered_ += static_cast<std::int64_t>(block.records);
        if (!sink_->write(block)) throw SinkStopped{delivered_};
    }

private:
    const Sink* sink_;
    std::size_t stream_;
    std::size_t record_bytes_;
    std::int64_t delivered_ = 0;
};

}  // namespace

WriterPtr open_sink_writer(const Sink& sink, std::size_t stream, const std::string& name,
                           const Description& description) {
    if (sink.start) sink.start(public_layout(stream, name, description));
    return std::make_unique<SinkWriter>(sink, stream, description.layout.record_bytes());
}

}  // namespace paneldrive
