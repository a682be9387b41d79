#include "input/decode/ffmpeg_log.hpp"

#include <cstdio>
#include <mutex>
#include <utility>

#include "core/base/words.hpp"
#include "input/decode/ffmpeg.hpp"

namespace paneldrive {
namespace {

constinit std::mutex complaint_mutex;
std::string first_complaint;

void keep_complaint(void* /*context*/, int level, const char* format, va_list arguments) {
    constexpr int level_bits = 0xFF;  // the rest is colour
    if ((level & level_bits) > AV_LOG_ERROR) return;
    std::array<char, 200> line{};
    if (std::vsnprintf(line.data(), line.size(), format, arguments) <= 0) return;
    const std::lock_guard lock(complaint_mutex);
    if (first_complaint.empty()) first_complaint = trim(without_controls(line.data()));
}

}  // namespace

void capture_ffmpeg_log() {
    av_log_set_callback(keep_complaint);
}

std::string take_ffmpeg_complaint() {
    const std::lock_guard lock(complaint_mutex);
    return std::exchange(first_complaint, "");
}

std::string ffmpeg_version() {
    return av_version_info();
}

}  // namespace paneldrive
