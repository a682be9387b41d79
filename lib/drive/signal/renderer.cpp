#include "drive/signal/renderer.hpp"

#include <algorithm>
#include <cstring>

#include "drive/signal/field_encoder.hpp"

namespace paneldrive {
namespace {

/// Which dot of the row, in scan order, a pin carries `offset` samples after the first group's edge.
/// `place` is the pin's own dot in a group, in scan order. Empty where the pin is black.
std::optional<std::int64_t> dot_on_pin(const Plan& plan, int dots_per_group, int place, std::int64_t offset) {
    const std::int64_t half = plan.line.half_period;
    const auto floor_of = [](std::int64_t a, std::int64_t b) { return a >= 0 ? a / b : -((b - 1 - a) / b); };
    // The dot that is passing, less the delay that brings the pin's own dot to the edge.
    if (plan.drive.phase == Phase::delay)
        return floor_of(2 * offset * dots_per_group + half, 2 * half) + place;
    const std::int64_t shown = plan.drive.phase == Phase::strobe ? strobe_samples(plan.line) : half;
    const std::int64_t group = floor_of(offset + shown / 2, half);
    if (offset + shown / 2 - group * half >= shown) return std::nullopt;
    return group * dots_per_group + place;
}

class RecordEncoder : public FieldEncoder {
public:
    explicit RecordEncoder(const SignalDesign& signal)
        : renderer_(signal),
          chunk_lines_(std::max<std::size_t>(1, chunk_bytes / renderer_.line_bytes())),
          chunk_(chunk_lines_ * renderer_.line_bytes()),
          last_record_(signal.layout.record_bytes()) {}

    void encode_field(const DotField& dots, std::size_t parity, const Emit& emit) override {
        const std::size_t lines = renderer_.lines(parity).size();
        for (std::size_t line = 0; line < lines; line += chunk_lines_) {
            const std::size_t count = std::min(chunk_lines_, lines - line);
            renderer_.render(dots, parity, line, count, chunk_.data());
            const auto records = std::span(chunk_).first(count * renderer_.line_bytes());
            std::ranges::copy(records.last(last_record_.size()), last_record_.begin());
            emit(records);
        }
    }

    void encode_padding(std::int64_t samples, const Emit& emit) override {
        std::vector<std::byte> records;
        for (std::int64_t i = 0; i < samples; ++i)
            records.insert(records.end(), last_record_.begin(), last_record_.end());
        emit(records);
    }

private:
    /// Small enough to be still in the processor's cache when the kernel copies it.
    static constexpr std::size_t chunk_bytes = 256U << 10U;

    Renderer renderer_;
    std::size_t chunk_lines_;
    std::vector<std::byte> chunk_;
    std::vector<std::byte> last_record_;
};

}  // namespace

std::int64_t strobe_samples(const LinePlan& line) {
    return std::max<std::int64_t>(1, line.half_period / 4);
}

Renderer::Renderer(const SignalDesign& signal)
    : templates_(signal.panel, signal.mode, signal.plan, signal.layout),
      lines_{signal.plan.fields[0].lines, signal.plan.fields[1].lines},
      record_bytes_(signal.layout.record_bytes()),
      line_bytes_(record_bytes_ * signal.plan.line.samples),
      black_volts_(static_cast<float>(signal.panel.black_volts)),
      black_point_(signal.grid.points) {
    const auto& [panel, mode, plan, layout, grid, first_plane] = signal;
    const std::int64_t half = plan.line.half_period;
    const std::int64_t first_group_edge =
        plan.line.first_hck_edge + panel.group_lead * half + plan.line.video_delay;
    for (std::size_t i = 0; i < layout.analog.size(); ++i) {
        const AnalogChannel& analog = layout.analog[i];
        const auto pin = panel.analog_index(analog.pin);
        if (!pin || *pin >= panel.video_pins.size()) continue;
        VideoChannel channel{i, Quantiser(analog, panel), first_plane + (panel.colour ? *pin : 0),
                             bytes_of(analog.type)};
        channel.first_byte =
            (first_group_edge - half - analog.advance_samples) * record_bytes_ + layout.offset_bytes(i);
        const int place = place_in_scan(panel, *pin, plan.drive.scan);
        for (std::int64_t offset = -half; offset < mode.groups * half; ++offset) {
            const std::int64_t dot = dot_on_pin(plan, panel.dots_per_group(), place, offset).value_or(-1);
            const bool shown = dot >= 0 && dot < std::int64_t{mode.groups} * panel.dots_per_group();
            channel.point_of_sample.push_back(
                static_cast<std::uint16_t>(shown ? dot / grid.dots_per_point : grid.points));
        }
        channels_.push_back(std::move(channel));
    }
    if (channels_.empty()) return;
    place_codes();
    plan_picture();
}

void Renderer::place_codes() {
    std::size_t bytes = 0;
    for (std::size_t i = 0; i < channels_.size(); ++i) {
        VideoChannel& channel = channels_[i];
        // The pins of a monochrome panel share one row, and mostly one scale.
        const VideoChannel* before = i > 0 ? &channels_[i - 1] : nullptr;
        if (before != nullptr && before->plane == channel.plane && before->quantiser == channel.quantiser &&
            before->word_bytes == channel.word_bytes) {
            channel.first_code_byte = before->first_code_byte;
            continue;
        }
        encoded_channels_.push_back(i);
        channel.first_code_byte = bytes;
        // Room for the widest words keeps the words of every channel aligned.
        bytes += (black_point_ + 1) * sizeof(double);
    }
    codes_.resize(bytes + kernels::ShufflePlan::window_bytes);
}

void Renderer::VideoChannel::show_point(std::size_t point, std::span<kernels::ByteOrigin> target) const {
    const std::uint64_t logic_bits = ~quantiser.mask();
    for (std::size_t byte = 0; byte < word_bytes; ++byte) {
        target[byte] = {.kept_bits = static_cast<std::uint8_t>(logic_bits >> (8 * byte)),
                        .source = static_cast<std::uint32_t>(first_code_byte + point * word_bytes + byte)};
    }
}

void Renderer::plan_picture() {
    first_picture_byte_ = std::ranges::min(channels_, {}, &VideoChannel::first_byte).first_byte;
    std::vector<kernels::ByteOrigin> bytes;
    for (const VideoChannel& channel : channels_) {
        std::size_t first = channel.first_byte - first_picture_byte_;
        for (const std::uint16_t point : channel.point_of_sample) {
            bytes.resize(std::max(bytes.size(), first + channel.word_bytes));
            channel.show_point(point, std::span(bytes).subspan(first));
            first += record_bytes_;
        }
    }
    picture_ = kernels::plan_shuffle(bytes);
}

const std::uint8_t* Renderer::encode_row(const DotField& dots, const Line& line) {
    for (const std::size_t i : encoded_channels_) {
        const VideoChannel& channel = channels_[i];
        std::uint8_t* words = &codes_[channel.first_code_byte];
        channel.quantiser.encode(dots.row(line.scan_row, channel.plane), line.positive, channel.word_bytes,
                                 words);
        channel.quantiser.encode({&black_volts_, 1}, line.positive, channel.word_bytes,
                                 words + black_point_ * channel.word_bytes);
    }
    return codes_.data();
}

void Renderer::render(const DotField& dots, std::size_t parity, std::size_t first_line, std::size_t count,
                      std::byte* records) {
    for (std::size_t index = first_line; index < first_line + count; ++index, records += line_bytes_) {
        std::memcpy(records, templates_.line(parity, index).data(), line_bytes_);
        const Line& line = lines_.at(parity)[index];
        if (line.scan_row < 0) continue;
        std::byte* picture =
            records + first_picture_byte_ + line.video_shift * static_cast<std::int64_t>(record_bytes_);
        kernels::shuffle(picture_, encode_row(dots, line), reinterpret_cast<std::uint8_t*>(picture));
    }
}

std::unique_ptr<FieldEncoder> open_record_encoder(const SignalDesign& signal) {
    return std::make_unique<RecordEncoder>(signal);
}

}  // namespace paneldrive
