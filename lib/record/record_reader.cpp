#include "record/record_reader.hpp"

#include <algorithm>

namespace paneldrive {

RecordReader::RecordReader(const ReaderSource& source)
    : layout_(*source.layout), records_(PinBlock::capacity * layout_.record_bytes()) {
    const Panel& panel = *source.panel;
    clock.tick_hz = static_cast<double>(source.rate_hz.value_or(0));
    for (std::size_t channel = 0; channel <= layout_.analog.size(); ++channel) {
        const bool analog = channel < layout_.analog.size();
        if (analog) {
            const Wire wire = wire_of_pin(panel, layout_.analog[channel].pin);
            analog_index_.push_back(wire.analog);
            pins |= wire.pins();
        }
        for (const LogicLine& line : analog ? layout_.analog[channel].logic : layout_.logic) {
            const Wire wire = wire_of_pin(panel, line.pin);
            pins |= wire.pins();
            const std::size_t offset = layout_.offset_bytes(channel) + line.bit / 8;
            auto byte = std::ranges::find(logic_bytes_, offset, &LogicByte::offset);
            if (byte == logic_bytes_.end()) byte = logic_bytes_.insert(byte, {offset});
            for (std::size_t value = 0; value < byte->pins.size(); ++value) {
                if (((value >> (line.bit % 8)) & 1U) != 0) byte->pins.at(value) |= wire.logic_bit;
            }
        }
    }
}

void RecordReader::fill(PinBlock& block) {
    const std::size_t stride = layout_.record_bytes();
    const std::size_t count = read_records(records_) / stride;
    block.reset(count, pins);
    for (std::size_t channel = 0; channel < layout_.analog.size(); ++channel) {
        if (const auto& index = analog_index_[channel]) {
            decode_volts(layout_.analog[channel], &records_[layout_.offset_bytes(channel)], stride, count,
                         block.volts.at(*index).data());
        }
    }
    for (const LogicByte& byte : logic_bytes_) {
        const std::byte* at = &records_[byte.offset];
        for (std::size_t i = 0; i < count; ++i)
            block.logic[i] |= byte.pins[std::to_integer<std::size_t>(at[i * stride])];
    }
}

}  // namespace paneldrive
