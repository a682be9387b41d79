#include "core/record/record_reader.hpp"

#include <algorithm>
#include <bit>

namespace paneldrive {

RecordReader::RecordReader(const ReaderSource& source)
    : layout_(*source.layout),
      records_((PinBlock::capacity + kernels::records_in_batch) * layout_.record_bytes()) {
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
            if (wire.logic_bit != 0)
                add_logic_pin(8 * layout_.offset_bytes(channel) + line.bit, wire.logic_bit);
        }
    }
}

void RecordReader::add_logic_pin(std::size_t bit_in_record, LogicWord pin) {
    const kernels::LogicShift wanted{bit_in_record / 32,
                                     std::countr_zero(pin) - static_cast<int>(bit_in_record % 32)};
    auto shift = std::ranges::find_if(logic_shifts_, [&](const kernels::LogicShift& known) {
        return known.word == wanted.word && known.left_bits == wanted.left_bits;
    });
    if (shift == logic_shifts_.end()) shift = logic_shifts_.insert(shift, wanted);
    shift->pins |= pin;
}

void RecordReader::fill(PinBlock& block) {
    constexpr std::size_t batch = kernels::records_in_batch;
    const std::size_t stride = layout_.record_bytes();
    const std::size_t count = read_records(std::span(records_).first(PinBlock::capacity * stride)) / stride;
    block.reset((count + batch - 1) / batch * batch, pins);
    codes_.clear();
    for (std::size_t i = 0; i < layout_.analog.size(); ++i) {
        const auto& index = analog_index_[i];
        if (!index) continue;
        const AnalogChannel& channel = layout_.analog[i];
        const std::size_t offset = layout_.offset_bytes(i);
        float* volts = block.volts.at(*index).data();
        if (is_float(channel.type) || offset % bytes_of(channel.type) != 0) {
            decode_volts(channel, &records_[offset], stride, count, volts);
        } else {
            codes_.push_back({offset, (1 << channel.code_bits) - 1, -channel.least_code(),
                              static_cast<float>(channel.volts_per_code),
                              static_cast<float>(channel.volts_at_zero), volts});
        }
    }
    kernels::split_records(records_.data(), stride, codes_, logic_shifts_, block.logic);
    block.truncate(count);
}

}  // namespace paneldrive
