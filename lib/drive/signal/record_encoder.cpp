#include <algorithm>

#include "drive/signal/field_encoder.hpp"
#include "drive/signal/renderer.hpp"

namespace paneldrive {
namespace {

class RecordEncoder : public FieldEncoder {
public:
    explicit RecordEncoder(const SignalDesign& signal)
        : renderer_(signal),
          chunk_lines_(std::max<std::size_t>(1, chunk_bytes / renderer_.line_bytes())),
          chunk_(chunk_lines_ * renderer_.line_bytes()),
          last_record_(signal.layout.record_bytes()) {}

    void encode_field(const DotField& dots, std::size_t parity, const Emit& emit) override {
        const std::size_t lines = renderer_.lines(parity);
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

std::unique_ptr<FieldEncoder> open_record_encoder(const SignalDesign& signal) {
    return std::make_unique<RecordEncoder>(signal);
}

}  // namespace paneldrive
