#include "input/sampled/sample_input.hpp"

#include <cmath>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "core/io/file_kind.hpp"
#include "core/io/sound_file.hpp"

namespace paneldrive {
namespace {

/// libsndfile knows more formats, but by so few bytes that raw samples can pass for one of them.
bool has_sound_header(InputFile& file) {
    if (file.peek(4) == "RIFF") return true;  // an AVI too, which must not pass for raw samples
    const FileFamily family = sniff(file.peek(sniffed_bytes), "", true).family;
    return family == FileFamily::wav || family == FileFamily::sound || family == FileFamily::sound_or_video;
}

SampleInput sound_samples(InputFile file, const Caller& caller) {
    const bool is_marked = has_sound_header(file);
    SampleInput input{.name = file.name(), .is_stored = file.is_stored()};
    const auto sound = std::make_shared<SoundFile>(std::move(file));
    if (!sound->refusal().empty()) {
        if (is_marked)
            fail("libsndfile cannot read {}; unpack it to raw samples with another program ({})", input.name,
                 sound->refusal());
        fail<UsageError>(
            "{} holds raw samples, which do not state their rate and type; give them, as in --input-option "
            "rate=13.5M --input-option type=s16",
            input.name);
    }
    input.channels = sound->channels();
    // cxadc's FLAC files state a thousandth of their rate, because FLAC cannot state a million.
    input.rate_hz = sound->rate_hz() < 1'000'000 ? sound->rate_hz() * 1000.0 : sound->rate_hz();
    input.type = sound->bits() == 8 || sound->bits() == 16 ? SampleType::s16 : SampleType::f32;
    input.count = sound->frames();
    input.read = [sound, caller, type = input.type](std::span<std::byte> buffer) {
        const std::size_t room = buffer.size() / bytes_of(type);
        const std::size_t got = type == SampleType::s16
                                    ? sound->read(std::span(reinterpret_cast<short*>(buffer.data()), room))
                                    : sound->read(std::span(reinterpret_cast<float*>(buffer.data()), room));
        if (got < room && sound->is_damaged())
            caller.warning(fmt::format("{} is damaged or cut short, so it ends early", sound->name()));
        return got * bytes_of(type);
    };
    return input;
}

/// By the extensions that cxadc's and ld-decode's users give their files. hacktv writes s16.
SampleType type_by_extension(const std::string& path) {
    const std::string extension = lower_extension(path);
    if (extension == ".u8" || extension == ".r8") return SampleType::u8;
    if (extension == ".u16" || extension == ".r16" || extension == ".tbc") return SampleType::u16;
    if (extension == ".s8") return SampleType::s8;
    return extension == ".f32" ? SampleType::f32 : SampleType::s16;
}

}  // namespace

SampleInput raw_samples(InputFile file, SampleType type, int channels) {
    SampleInput input{.name = file.name(), .type = type, .channels = channels, .is_stored = file.is_stored()};
    if (const auto size_bytes = file.size_bytes()) input.count = *size_bytes / (channels * bytes_of(type));
    input.read = [shared = std::make_shared<InputFile>(std::move(file))](std::span<std::byte> buffer) {
        return shared->read(buffer);
    };
    return input;
}

SampleInput open_samples(const SourceOptions& source, const SampledOptions& options, int channels,
                         const Caller& caller) {
    InputFile file(source.path, caller.should_stop);
    const std::string name = file.name();
    if (file.peek(1).empty()) fail("{} is empty, so it holds no video", name);
    const SampleType raw_type = options.type.value_or(type_by_extension(source.path));
    const bool is_raw = options.rate_hz && !has_sound_header(file);
    SampleInput input =
        is_raw ? raw_samples(std::move(file), raw_type, channels) : sound_samples(std::move(file), caller);
    input.rate_hz = options.rate_hz.value_or(input.rate_hz);
    constexpr double least_rate_hz = 11.9e6;  // 12 MS/s from a slow clock
    if (input.rate_hz < least_rate_hz || input.rate_hz > limits::sample_rate_hz) {
        fail(
            "no video can be read from {} at {}; the rate must be from 12 to {} MS/s. Give the true "
            "rate and type, as in --input-option rate=13.5M --input-option type=s16",
            name, format_rate(std::llround(input.rate_hz)), limits::sample_rate_hz / 1'000'000);
    }
    constexpr int most_channels = 16;
    if (input.channels < channels || input.channels > most_channels) {
        fail("this kind of video has {} channel{}, but {} has {}; check --input-format", channels,
             channels > 1 ? "s" : "", name, input.channels);
    }
    if (input.channels > channels)
        caller.notice(fmt::format("{} has {} channels; using the first {}", name, input.channels, channels));
    return input;
}

}  // namespace paneldrive
