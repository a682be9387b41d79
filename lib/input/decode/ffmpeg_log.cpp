#include "input/decode/ffmpeg_log.hpp"

#include <cstdio>
#include <mutex>
#include <utility>

#include "core/base/words.hpp"
#include "input/decode/ffmpeg.hpp"

namespace paneldrive {
namespace {

struct Complaint {
    std::mutex mutex;
    std::string text;
};

Complaint& first_complaint() {
    static Complaint complaint;
    return complaint;
}

void keep_complaint(void* /*context*/, int level, const char* format, va_list arguments) {
    constexpr int level_bits = 0xFF;  // the rest is colour
    if ((level & level_bits) > AV_LOG_ERROR) return;
    std::array<char, 200> line{};
    if (std::vsnprintf(line.data(), line.size(), format, arguments) <= 0) return;
    Complaint& complaint = first_complaint();
    const std::lock_guard lock(complaint.mutex);
    if (complaint.text.empty()) complaint.text = trim(without_controls(line.data()));
}

}  // namespace

void capture_ffmpeg_log() {
    first_complaint();
    av_log_set_callback(keep_complaint);
}

std::string take_ffmpeg_complaint() {
    Complaint& complaint = first_complaint();
    const std::lock_guard lock(complaint.mutex);
    return std::exchange(complaint.text, "");
}

std::string ffmpeg_version() {
    return av_version_info();
}

}  // namespace paneldrive
