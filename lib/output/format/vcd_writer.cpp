// A value change dump of 1-bit wires and reals, which is all that sigrok reads, timed in nanoseconds.

#include "output/format/text_writer.hpp"

namespace paneldrive {
namespace {

class VcdWriter : public TextWriter {
public:
    explicit VcdWriter(const WriterTarget& target)
        : TextWriter(target), rate_hz_(target.description.sample_rate_hz), values_(columns().size()) {
        text() = fmt::format(
            "$version paneldrive {} $end\n$comment\n{}{}\n$end\n$timescale 1 ns $end\n$scope module panel "
            "$end\n",
            PANELDRIVE_VERSION, description_mark, description_json(target.description, true));
        for (const bool logic : {true, false}) {
            for (std::size_t i = 0; i < columns().size(); ++i) {
                if (columns()[i].bit.has_value() != logic) continue;
                text() += fmt::format("$var {} {} {} $end\n", logic ? "wire 1" : "real 64", identifier(i),
                                      columns()[i].pin);
            }
        }
        text() += "$upscope $end\n$enddefinitions $end\n";
    }

    void finish(const Description& /*description*/) override {
        add_time();
        flush();
    }

private:
    static char identifier(std::size_t column) { return static_cast<char>('A' + column); }

    void add_time() {
        constexpr std::int64_t ns = 1'000'000'000;
        const fmt::format_int time(sample_ / rate_hz_ * ns +
                                   (sample_ % rate_hz_ * ns + rate_hz_ / 2) / rate_hz_);
        (text() += '#').append(time.data(), time.size()) += '\n';
    }

    void add_record(const std::byte* record) override {
        bool timed = false;
        for (std::size_t i = 0; i < columns().size(); ++i) {
            const std::uint32_t value = columns()[i].get(record);
            if (sample_ > 0 && value == values_[i]) continue;
            values_[i] = value;
            if (!timed) add_time();
            timed = true;
            if (columns()[i].bit) {
                text() += value != 0 ? '1' : '0';
            } else {
                ((text() += 'r') += volts_text(i, record)) += ' ';
            }
            (text() += identifier(i)) += '\n';
        }
        ++sample_;
    }

    std::int64_t rate_hz_;
    std::int64_t sample_ = 0;
    std::vector<std::uint32_t> values_;
};

}  // namespace

WriterPtr open_vcd_writer(const WriterTarget& target) {
    return std::make_unique<VcdWriter>(target);
}

}  // namespace paneldrive
