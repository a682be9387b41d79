#include "input/sampled/sample_input.hpp"

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <exception>
#include <filesystem>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"

namespace paneldrive {
namespace {

/// Lets libsndfile read an InputFile. It seeks while it opens a file, so until then a pipe's bytes are only
/// looked at, and all beyond its head looks like the end.
class SoundFile {
public:
    explicit SoundFile(InputFile file) : file_(std::move(file)) {
        SF_VIRTUAL_IO calls{
            .get_filelen = [](void* self) { return of(self).length(); },
            .seek = [](sf_count_t offset, int whence, void* self) { return of(self).seek(offset, whence); },
            .read = [](void* to, sf_count_t count, void* self) { return of(self).read_for_c(to, count); },
            .tell = [](void* self) { return of(self).position_; }};
        handle_.reset(sf_open_virtual(&calls, SFM_READ, &info_, this));
        is_opening_ = false;
        if (failure_) std::rethrow_exception(failure_);
    }

    [[nodiscard]] bool is_open() const { return handle_ != nullptr; }
    [[nodiscard]] bool is_damaged() const { return sf_error(handle_.get()) != SF_ERR_NO_ERROR; }
    [[nodiscard]] const SF_INFO& info() const { return info_; }

    /// As s16 or f32. Returns the number of bytes.
    std::size_t read_samples(RawType type, std::span<std::byte> buffer) {
        const auto count = static_cast<sf_count_t>(buffer.size() / raw_bytes(type));
        const sf_count_t got =
            type == RawType::s16
                ? sf_read_short(handle_.get(), reinterpret_cast<short*>(buffer.data()), count)
                : sf_read_float(handle_.get(), reinterpret_cast<float*>(buffer.data()), count);
        if (failure_) std::rethrow_exception(failure_);
        return got * raw_bytes(type);
    }

    /// As they are stored. Once the file is open, they start with its first sample.
    std::size_t read_bytes(std::span<std::byte> buffer) {
        constexpr sf_count_t head_bytes = 1 << 20;
        std::size_t got = 0;
        if (file_.size_bytes() || (is_opening_ && position_ < head_bytes)) {
            got = file_.look_at(position_, buffer.size())
                      .copy(reinterpret_cast<char*>(buffer.data()), buffer.size());
        } else if (position_ >= used_ && position_ < used_ + head_bytes) {
            std::vector<std::byte> skipped(position_ - used_);
            file_.read(skipped);
            got = file_.read(buffer);
            used_ = position_ + static_cast<sf_count_t>(got);
        }
        position_ += static_cast<sf_count_t>(got);
        return got;
    }

private:
    static constexpr sf_count_t endless = sf_count_t{1} << 56;

    static SoundFile& of(void* self) { return *static_cast<SoundFile*>(self); }
    [[nodiscard]] sf_count_t length() const { return file_.size_bytes().value_or(endless); }

    sf_count_t seek(sf_count_t offset, int whence) {
        const sf_count_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? position_ : length();
        position_ = std::clamp<sf_count_t>(from + std::clamp(offset, -endless, endless), 0, endless);
        return position_;
    }

    /// No exception may pass through C code, so one is kept until libsndfile has returned.
    sf_count_t read_for_c(void* to, sf_count_t count) {
        try {
            return static_cast<sf_count_t>(
                read_bytes({static_cast<std::byte*>(to), static_cast<std::size_t>(count)}));
        } catch (...) {
            failure_ = std::current_exception();
            return 0;
        }
    }

    InputFile file_;
    bool is_opening_ = true;
    sf_count_t position_ = 0;
    sf_count_t used_ = 0;  ///< of a pipe
    std::exception_ptr failure_;
    SF_INFO info_{};
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};
};

/// libsndfile knows more formats, but by so few bytes that raw samples can pass for one of them.
bool has_sound_header(InputFile& file) {
    constexpr std::array<std::string_view, 11> marks{"RIFF", "RIFX", "RF64", "riff", "FORM", "fLaC",
                                                     "OggS", "caff", ".snd", "dns.", "NIST"};
    return std::ranges::count(marks, file.peek(4)) > 0;
}

/// The type of a WAV's samples, if they can be read as they are stored.
std::optional<RawType> stored_wav_type(int format) {
    const int container = format & ~SF_FORMAT_SUBMASK;
    if (container != SF_FORMAT_WAV && container != SF_FORMAT_WAVEX) return std::nullopt;
    switch (format & SF_FORMAT_SUBMASK) {
        case SF_FORMAT_PCM_U8: return RawType::u8;
        case SF_FORMAT_PCM_16: return RawType::s16;
        case SF_FORMAT_FLOAT: return RawType::f32;
        default: return std::nullopt;
    }
}

/// A WAV's header cannot state more than 4 GiB, and a program that writes to a pipe states 0 or a huge
/// length. libsndfile would stop there.
bool is_length_unknown(const SF_INFO& info, RawType type) {
    constexpr sf_count_t huge_bytes = 0x7F000000;
    return info.frames == 0 ||
           info.frames >= huge_bytes / static_cast<sf_count_t>(info.channels * raw_bytes(type));
}

/// Empty if the file has no header that libsndfile knows.
std::optional<SampleInput> sound_samples(InputFile file, const Caller& caller) {
    const std::optional<std::int64_t> size_bytes = file.size_bytes();
    const bool is_marked = has_sound_header(file);
    SampleInput input{.name = file.name(), .is_stored = file.is_stored()};
    const auto sound = std::make_shared<SoundFile>(std::move(file));
    if (!sound->is_open() && !is_marked) return std::nullopt;
    if (!sound->is_open()) {
        fail("libsndfile cannot read {}; unpack it to raw samples with another program ({})", input.name,
             sf_strerror(nullptr));
    }
    const SF_INFO& info = sound->info();
    input.channels = info.channels;
    // cxadc's FLAC files state a thousandth of their rate, because FLAC cannot state a million.
    input.rate_hz = info.samplerate < 1'000'000 ? info.samplerate * 1000.0 : info.samplerate;

    if (const auto type = stored_wav_type(info.format); type && is_length_unknown(info, *type)) {
        input.type = *type;
        if (size_bytes) input.count = *size_bytes / (info.channels * raw_bytes(*type));
        input.read = [sound](std::span<std::byte> buffer) { return sound->read_bytes(buffer); };
        return input;
    }
    const int encoding = info.format & SF_FORMAT_SUBMASK;
    const bool fits_16_bits =
        encoding == SF_FORMAT_PCM_S8 || encoding == SF_FORMAT_PCM_U8 || encoding == SF_FORMAT_PCM_16;
    input.type = fits_16_bits ? RawType::s16 : RawType::f32;
    if (size_bytes && info.frames < sf_count_t{1} << 48) input.count = info.frames;
    input.read = [sound, caller, type = input.type, name = input.name](std::span<std::byte> buffer) {
        const std::size_t got = sound->read_samples(type, buffer);
        if (got < buffer.size() && sound->is_damaged())
            caller.warning(fmt::format("{} is damaged or cut short, so it ends early", name));
        return got;
    };
    return input;
}

/// By the extensions that cxadc's and ld-decode's users give their files. hacktv writes s16.
RawType type_by_extension(const std::string& path) {
    const std::string extension = to_lower(std::filesystem::path(path).extension().string());
    if (extension == ".u8" || extension == ".r8") return RawType::u8;
    if (extension == ".u16" || extension == ".r16" || extension == ".tbc") return RawType::u16;
    if (extension == ".s8") return RawType::s8;
    return extension == ".f32" ? RawType::f32 : RawType::s16;
}

}  // namespace

SampleInput raw_samples(InputFile file, RawType type, int channels) {
    SampleInput input{.name = file.name(), .type = type, .channels = channels, .is_stored = file.is_stored()};
    if (const auto size_bytes = file.size_bytes()) input.count = *size_bytes / (channels * raw_bytes(type));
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
    std::optional<SampleInput> input;
    if (options.rate_hz && !has_sound_header(file)) {
        input = raw_samples(std::move(file), options.type.value_or(type_by_extension(source.path)), channels);
    } else {
        input = sound_samples(std::move(file), caller);
    }
    if (!input) {
        fail<UsageError>(
            "{} holds raw samples, which do not state their rate and type; give them, as in --input-option "
            "rate=13.5M --input-option type=s16",
            name);
    }
    input->rate_hz = options.rate_hz.value_or(input->rate_hz);
    constexpr double least_rate_hz = 11.9e6;  // 12 MS/s from a slow clock
    if (input->rate_hz < least_rate_hz || input->rate_hz > limits::sample_rate_hz) {
        fail(
            "no video can be read from {} at {}; the rate must be from 12 to {} MS/s. Give the true "
            "rate and type, as in --input-option rate=13.5M --input-option type=s16",
            name, format_rate(std::llround(input->rate_hz)), limits::sample_rate_hz / 1'000'000);
    }
    constexpr int most_channels = 16;
    if (input->channels < channels || input->channels > most_channels) {
        fail("this kind of video has {} channel{}, but {} has {}; check --input-format", channels,
             channels > 1 ? "s" : "", name, input->channels);
    }
    if (input->channels > channels)
        caller.notice(fmt::format("{} has {} channels; using the first {}", name, input->channels, channels));
    return *input;
}

}  // namespace paneldrive
