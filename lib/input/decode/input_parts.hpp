// Gives FFmpeg the bytes of a pipe or of a transport stream, one part at a time.
#pragma once

#include "core/io/input_file.hpp"
#include "input/decode/ffmpeg.hpp"
#include "input/decode/program_tables.hpp"

namespace paneldrive {

/// FFmpeg keeps the first codec that a transport stream names for a PID, and holds back the last pictures of
/// a PID that falls silent. So a part ends where the stream replaces its video, and the next is opened as a
/// new input. Any other input is one part.
class InputParts {
public:
    explicit InputParts(InputFile& input) : input_(&input), io_(new_io()) {}
    InputParts(const InputParts&) = delete;
    InputParts& operator=(const InputParts&) = delete;
    ~InputParts() = default;

    /// Reads the current part.
    [[nodiscard]] AVIOContext* io() const { return io_.get(); }
    [[nodiscard]] bool has_next_part() const { return end_.has_value(); }
    /// Replaces io(), which nothing may use any more.
    void start_next_part();

    /// Says that the input is no transport stream.
    void stop_watching() { watching_ = false; }
    /// The current part ends only if the video with this PID is replaced.
    void follow(int pid);

private:
    av::Owned<AVIOContext> new_io();
    std::size_t read(std::span<char> buffer);
    std::int64_t seek(std::int64_t offset, int whence);
    void watch_recent();

    InputFile* input_;
    av::Owned<AVIOContext> io_;
    ProgramTables tables_;
    bool watching_ = true;
    std::string recent_;  ///< the farthest bytes that have been read without a gap

    // These count bytes from the start of the input.
    std::uint64_t start_ = 0;  ///< of the current part
    std::optional<std::uint64_t> end_;
    std::uint64_t position_ = 0;
    std::uint64_t recent_start_ = 0;
    std::uint64_t watched_to_ = 0;
    std::uint64_t last_program_list_ = 0;
};

}  // namespace paneldrive
