// WAV with a channel for each pin, in one file or in a file each: the analog codes as they are, and logic
// as silence or full scale.

#include <algorithm>
#include <bit>
#include <deque>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/record/record_reader.hpp"
#include "output/format/columns.hpp"
#include "output/format/wav_file.hpp"
#include "output/format/writer.hpp"

namespace paneldrive {
namespace {

struct WavPart {
    std::string path;
    std::vector<Column> columns;
};

std::vector<WavPart> wav_parts(const std::string& path, const Layout& layout, bool one_a_pin) {
    if (!one_a_pin) return {{path, columns_of(layout)}};
    std::vector<WavPart> parts;
    for (const Column& column : columns_of(layout))
        parts.push_back({wav_pin_file_name(path, column), {column}});
    return parts;
}

SampleType wav_type(const Layout& layout) {
    const SampleType type = layout.analog.empty() ? SampleType::s16 : layout.analog.front().type;
    if (type == SampleType::u16 || type == SampleType::s8 || type == SampleType::f64) {
        fail<UsageError>("WAV has no {} samples; use --type s16, u8 or f32", sample_type_spelling.name(type));
    }
    return type;
}

/// The words for logic low and high.
std::array<std::uint32_t, 2> wav_levels(SampleType type) {
    if (type == SampleType::f32) return {0, std::bit_cast<std::uint32_t>(1.0F)};
    return type == SampleType::u8 ? std::array{0x80U, 0xFFU} : std::array{0U, 0x7FFFU};
}

bool wav_is_high(SampleType type, std::uint32_t word) {
    if (type == SampleType::f32) return std::bit_cast<float>(word) > 0.5F;
    return type == SampleType::u8 ? word >= 0xC0 : word >= 0x4000 && word < 0x8000;
}

class WavWriter : public StreamWriter {
public:
    WavWriter(const WriterTarget& target, bool one_a_pin)
        : parts_(wav_parts(target.path, target.description.layout, one_a_pin)),
          type_(wav_type(target.description.layout)),
          record_bytes_(target.description.layout.record_bytes()) {
        for (const WavPart& part : parts_) {
            files_.emplace_back(
                target.outputs, part.path,
                WavShape{static_cast<int>(part.columns.size()), type_, target.description.sample_rate_hz},
                target.expected_samples);
        }
    }

    void write(std::span<const std::byte> records) override {
        for (std::size_t p = 0; p < parts_.size(); ++p) {
            switch (bytes_of(type_)) {
                case 1: gather<1>(records, parts_[p].columns); break;
                case 2: gather<2>(records, parts_[p].columns); break;
                default: gather<4>(records, parts_[p].columns); break;
            }
            files_[p].write(frames_);
        }
    }

    void finish(const Description& /*description*/) override {
        for (WavOutput& file : files_) file.finish();
    }

private:
    template <std::size_t Bytes>
    void gather(std::span<const std::byte> records, const std::vector<Column>& columns) {
        const std::size_t count = records.size() / record_bytes_;
        const std::size_t stride = record_bytes_;
        const std::size_t frame = columns.size() * Bytes;
        const auto levels = wav_levels(type_);
        frames_.resize(count * frame);
        for (std::size_t c = 0; c < columns.size(); ++c) {
            const int bit = columns[c].bit.value_or(-1);
            const std::byte* from = records.data() + columns[c].offset_bytes + std::max(bit, 0) / 8;
            std::byte* to = frames_.data() + c * Bytes;
            for (std::size_t i = 0; i < count; ++i, from += stride, to += frame) {
                store_word(to, Bytes,
                           bit < 0 ? load_word(from, Bytes) : levels[(load_word(from, 1) >> (bit % 8)) & 1U]);
            }
        }
    }

    std::vector<WavPart> parts_;
    SampleType type_;
    std::size_t record_bytes_;
    std::deque<WavOutput> files_;
    std::vector<std::byte> frames_;
};

/// Throws unless the file is open and has samples that a stream can have.
WavShape shape_of_wav(const SoundFile& sound) {
    if (!sound.refusal().empty())
        fail("{} cannot be read as WAV ({}); name its format with -f", sound.name(), sound.refusal());
    const int bits = sound.bits();
    if (sound.is_float() ? bits != 32 : bits != 8 && bits != 16) {
        fail(
            "{} is a WAV of {} samples, but only s16, u8 and f32 are read; use the file as it was made, or "
            "convert it with `sox -D IN.wav -b 16 -e signed OUT.wav`",
            sound.name(),
            bits == 0 ? "compressed"
                      : fmt::format("{}-bit {}", bits, sound.is_float() ? "float" : "integer"));
    }
    return {sound.channels(),
            bits == 32  ? SampleType::f32
            : bits == 8 ? SampleType::u8
                        : SampleType::s16,
            sound.rate_hz()};
}

class WavReader {
public:
    WavReader(const ReaderSource& source, bool one_a_pin)
        : parts_(wav_parts(source.path, *source.layout, one_a_pin)),
          type_(wav_type(*source.layout)),
          record_bytes_(source.layout->record_bytes()) {
        for (const WavPart& part : parts_) {
            const SoundFile& sound =
                files_.emplace_back(one_a_pin ? InputFile(part.path) : std::move(*source.file));
            const WavShape shape = shape_of_wav(sound);
            if (shape.channels != std::ssize(part.columns) || shape.type != type_) {
                fail(
                    "{} has {} channels of {}, not {} of {}; give the --description, or the --pins and "
                    "--type, that it was made with",
                    part.path, shape.channels, sample_type_spelling.name(shape.type), part.columns.size(),
                    sample_type_spelling.name(type_));
            }
            if (shape.rate_hz > limits::sample_rate_hz)
                fail("{} gives the impossible rate of {} Hz; make or save it again", part.path,
                     shape.rate_hz);
        }
    }

    [[nodiscard]] std::int64_t rate_hz() const { return files_.back().rate_hz(); }

    std::size_t read_records(std::span<std::byte> records) {
        const std::size_t bytes = bytes_of(type_);
        std::size_t count = records.size() / record_bytes_;
        std::ranges::fill(records, std::byte{0});
        for (std::size_t p = 0; p < parts_.size(); ++p) {
            const std::vector<Column>& columns = parts_[p].columns;
            frames_.resize(count * columns.size() * bytes);
            count = files_[p].read(std::span(frames_)) / (columns.size() * bytes);
            const std::byte* from = frames_.data();
            for (std::size_t i = 0; i < count; ++i) {
                for (const Column& column : columns) {
                    const std::uint32_t word = load_word(from, bytes);
                    column.put(&records[i * record_bytes_], !column.bit                ? word
                                                            : wav_is_high(type_, word) ? 1
                                                                                       : 0);
                    from += bytes;
                }
            }
        }
        return count * record_bytes_;
    }

private:
    std::vector<WavPart> parts_;
    SampleType type_;
    std::size_t record_bytes_;
    std::deque<SoundFile> files_;
    std::vector<std::byte> frames_;
};

ReaderPtr open_wav_files(ReaderSource source, bool one_a_pin) {
    const auto wav = std::make_shared<WavReader>(source, one_a_pin);
    source.rate_hz = wav->rate_hz();  // which is what a player goes by
    return reader_of_records(source, std::bind_front(&WavReader::read_records, wav));
}

}  // namespace

WriterPtr open_wav_writer(const WriterTarget& target) {
    return std::make_unique<WavWriter>(target, false);
}

WriterPtr open_wav_pins_writer(const WriterTarget& target) {
    return std::make_unique<WavWriter>(target, true);
}

ReaderPtr open_wav_reader(const ReaderSource& source) {
    return open_wav_files(source, false);
}

ReaderPtr open_wav_pins_reader(const ReaderSource& source) {
    return open_wav_files(source, true);
}

}  // namespace paneldrive
