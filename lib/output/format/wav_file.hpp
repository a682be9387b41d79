// Writes the WAV and RF64 containers.
#pragma once

#include "core/io/output_file.hpp"
#include "core/io/sound_file.hpp"
#include "core/record/layout.hpp"

namespace paneldrive {

struct WavShape {
    int channels = 0;
    SampleType type = SampleType::s16;  ///< s16, u8 or f32
    std::int64_t rate_hz = 0;
};

/// Plain WAV where it fits, which more programs read, and RF64 where it does not. On a pipe, where
/// libsndfile cannot write, a header whose sizes say "unknown".
class WavOutput {
public:
    /// Leaves room for any header under the 32-bit size of a RIFF file.
    static constexpr std::int64_t plain_limit_bytes = (std::int64_t{1} << 32) - 4096;

    WavOutput(OutputSet& outputs, const std::string& path, WavShape shape, std::int64_t expected_frames,
              std::int64_t limit_bytes = plain_limit_bytes);
    void write(std::span<const std::byte> frames);
    void finish();

private:
    void start(bool rf64);
    void append(std::span<const std::byte> frames);
    void move_to_rf64();

    OutputSet* outputs_;
    OutputFile* file_;
    WavShape shape_;
    std::int64_t limit_bytes_;
    SoundHandle sound_;
    bool rf64_ = false;
    std::int64_t data_start_ = 0;
    std::int64_t data_bytes_ = 0;
};

}  // namespace paneldrive
