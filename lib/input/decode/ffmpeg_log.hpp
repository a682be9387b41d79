// Keeps FFmpeg's log from the terminal, so that our own messages can quote it.
#pragma once

#include <string>

namespace paneldrive {

/// Stops FFmpeg from printing, and keeps its first complaint instead. The log is one for the process.
void capture_ffmpeg_log();
/// The first complaint since the last call, or "".
std::string take_ffmpeg_complaint();
/// Such as "5.1.9".
std::string ffmpeg_version();

}  // namespace paneldrive
