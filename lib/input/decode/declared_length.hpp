// How long a container says that its video lasts.
#pragma once

#include <optional>

#include "core/io/input_file.hpp"
#include "input/decode/ffmpeg.hpp"

namespace paneldrive {

/// Times are on the stream's own clock.
struct DeclaredLength {
    double start_s = 0;
    double end_s = 0;
    bool is_of_video = true;  ///< if not, it is that of the longest track, which may be the sound

    [[nodiscard]] double seconds() const { return end_s - start_s; }
};

/// Empty if the container gives none, or FFmpeg has only guessed it from the bit rate.
std::optional<DeclaredLength> declared_length(const AVFormatContext& container, const AVStream& stream);

/// The size that a Matroska, AVI, FLV or MP4 file would have if it were whole, if its structure tells.
std::optional<std::uint64_t> declared_bytes(std::string_view container, InputFile& input);

/// In seconds. Matroska's writers give each track such a tag, which holds the time of its end.
std::optional<double> duration_tag_of(const AVStream& stream);

}  // namespace paneldrive
