#include "output/format/wav_file.hpp"

#include <unistd.h>

#include "core/base/error.hpp"
#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

constexpr std::uint32_t unknown_wav_size = 0xFFFFFFFF;
constexpr std::uint32_t wav_integer = 1;
constexpr std::uint32_t wav_float = 3;

std::int64_t frame_bytes(const WavShape& shape) {
    return shape.channels * static_cast<std::int64_t>(bytes_of(shape.type));
}

std::string streamed_header(const WavShape& shape) {
    const bool is_float = shape.type == SampleType::f32;
    std::string format = little_endian({{is_float ? wav_float : wav_integer, 2},
                                        {shape.channels, 2},
                                        {shape.rate_hz, 4},
                                        {shape.rate_hz * frame_bytes(shape), 4},
                                        {frame_bytes(shape), 2},
                                        {bits_of(shape.type), 2}});
    if (is_float) format += little_endian({{0, 2}});
    const std::string unknown = little_endian({{unknown_wav_size, 4}});
    return "RIFF" + unknown + "WAVEfmt " + little_endian({{std::ssize(format), 4}}) + format + "data" +
           unknown;
}

}  // namespace

WavOutput::WavOutput(OutputSet& outputs, const std::string& path, WavShape shape,
                     std::int64_t expected_frames, std::int64_t limit_bytes)
    : outputs_(&outputs), file_(&outputs.add(path)), shape_(shape), limit_bytes_(limit_bytes) {
    if (file_->is_file()) start(expected_frames > limit_bytes / frame_bytes(shape));
}

void WavOutput::start(bool rf64) {
    rf64_ = rf64;
    SF_INFO info{};
    info.samplerate = static_cast<int>(shape_.rate_hz);
    info.channels = shape_.channels;
    info.format =
        (rf64 ? SF_FORMAT_RF64 : SF_FORMAT_WAV) | (shape_.type == SampleType::f32  ? SF_FORMAT_FLOAT
                                                   : shape_.type == SampleType::u8 ? SF_FORMAT_PCM_U8
                                                                                   : SF_FORMAT_PCM_16);
    sound_.reset(sf_open_fd(duplicate_descriptor(file_->descriptor()), SFM_WRITE, &info, SF_TRUE));
    if (!sound_)
        fail("cannot write {} as WAV: {}; libsndfile 1.2 or later is needed for these rates", file_->name(),
             sf_strerror(nullptr));
    // The PEAK chunk holds the time of day. Only plain WAV has one by default, and asking RF64 to drop it
    // adds it.
    if (!rf64) sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    data_start_ = lseek(file_->descriptor(), 0, SEEK_CUR);
}

void WavOutput::append(std::span<const std::byte> frames) {
    errno = 0;
    if (sf_write_raw(sound_.get(), frames.data(), std::ssize(frames)) != std::ssize(frames))
        file_->refuse(errno != 0 ? errno : EIO);
}

/// For an input that was longer than it said.
void WavOutput::move_to_rf64() {
    sound_.reset();
    const OutputFile& plain = *file_;
    const std::int64_t from = data_start_;
    file_ = &outputs_->replace(*file_);
    start(true);
    std::vector<std::byte> frames(frame_bytes(shape_) << 16);
    for (std::int64_t done = 0; done < data_bytes_; done += std::ssize(frames)) {
        frames.resize(std::min(std::ssize(frames), data_bytes_ - done));
        if (pread(plain.descriptor(), frames.data(), frames.size(), from + done) != std::ssize(frames))
            plain.refuse(EIO);
        append(frames);
    }
    if (ftruncate(plain.descriptor(), 0) != 0) plain.refuse(errno);
}

void WavOutput::write(std::span<const std::byte> frames) {
    if (file_->is_file()) {
        if (!rf64_ && data_bytes_ + std::ssize(frames) > limit_bytes_) move_to_rf64();
        append(frames);
    } else {
        if (data_bytes_ == 0) file_->write(streamed_header(shape_));
        file_->write(frames);
    }
    data_bytes_ += std::ssize(frames);
}

void WavOutput::finish() {
    if (sound_ && sf_close(sound_.release()) != 0) file_->refuse(errno != 0 ? errno : EIO);
}

}  // namespace paneldrive
