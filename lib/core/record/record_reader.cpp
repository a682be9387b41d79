#include "core/record/record_reader.hpp"

#include <algorithm>
#include <bit>

#include "core/base/arithmetic.hpp"
#include "core/record/record_reader_kernel.hpp"

namespace paneldrive {
namespace {

class RecordReader : public PinReader {
public:
    RecordReader(const ReaderSource& source, ReadRecords read)
        : read_records_(std::move(read)),
          layout_(*source.layout),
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

private:
    void add_logic_pin(std::size_t bit_in_record, LogicWord pin) {
        const kernels::LogicShift wanted{bit_in_record / 32,
                                         std::countr_zero(pin) - static_cast<int>(bit_in_record % 32)};
        auto shift = std::ranges::find_if(logic_shifts_, [&](const kernels::LogicShift& known) {
            return known.word == wanted.word && known.left_bits == wanted.left_bits;
        });
        if (shift == logic_shifts_.end()) shift = logic_shifts_.insert(shift, wanted);
        shift->pins |= pin;
    }

    void fill(PinBlock& block) override {
        constexpr std::size_t batch = kernels::records_in_batch;
        const std::size_t stride = layout_.record_bytes();
        const std::size_t count =
            read_records_(std::span(records_).first(PinBlock::capacity * stride)) / stride;
        block.reset(rounded_up(count, batch), pins);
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

    ReadRecords read_records_;
    Layout layout_;
    std::vector<std::optional<std::size_t>> analog_index_;
    std::vector<kernels::LogicShift> logic_shifts_;
    std::vector<kernels::CodePlace> codes_;  ///< of the current block
    std::vector<std::byte> records_;
};

}  // namespace

ReaderPtr reader_of_records(const ReaderSource& source, ReadRecords read) {
    return std::make_unique<RecordReader>(source, std::move(read));
}

ReaderPtr reader_of_lines(const ReaderSource& source, ParseRecord parse) {
    const auto text = std::make_shared<TextReader>(std::move(*source.file));
    const std::size_t stride = source.layout->record_bytes();
    return reader_of_records(source, [=, parse = std::move(parse)](std::span<std::byte> records) {
        std::ranges::fill(records, std::byte{0});
        std::size_t done = 0;
        while (done < records.size()) {
            const auto line = text->next_line();
            if (!line) break;
            const bool has_record = parse(*text, *line, records.subspan(done, stride));
            if (has_record) done += stride;
        }
        return done;
    });
}

}  // namespace paneldrive
