#include "core/io/sound_file.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

/// What libsndfile is told about the length of a pipe.
constexpr sf_count_t endless_bytes = sf_count_t{1} << 56;
constexpr sf_count_t most_head_bytes = 1 << 30;

}  // namespace

SoundFile::SoundFile(InputFile file) : file_(std::move(file)) {
    open();
    // Only a header that needs it makes a pipe keep more.
    while (!handle_ && has_read_past_head_ && head_bytes_ < most_head_bytes &&
           std::ssize(file_.peek(head_bytes_)) == head_bytes_) {
        head_bytes_ *= 2;
        position_ = 0;
        has_read_past_head_ = false;
        info_ = {};
        open();
    }
    if (handle_ && is_length_unknown()) {
        // libsndfile would stop at the stated length. It stands at the first sample, so it can take all that
        // follows as a file without a header.
        origin_ = std::exchange(position_, 0);
        info_.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | (info_.format & SF_FORMAT_SUBMASK);
        open();
    }
    is_opening_ = false;
}

void SoundFile::open() {
    SF_VIRTUAL_IO calls{.get_filelen = [](void* self) { return static_cast<SoundFile*>(self)->length(); },
                        .seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
                            SoundFile& sound = *static_cast<SoundFile*>(self);
                            if (whence == SEEK_END && !sound.file_.size_bytes())
                                return -1;  // or the MP3 decoder reads there
                            const sf_count_t from = whence == SEEK_SET   ? 0
                                                    : whence == SEEK_CUR ? sound.position_
                                                                         : sound.length();
                            sound.position_ = from + std::clamp(offset, -from, endless_bytes - from);
                            return sound.position_;
                        },
                        .read = [](void* to, sf_count_t count, void* self) -> sf_count_t {
                            SoundFile& sound = *static_cast<SoundFile*>(self);
                            try {
                                return sound.read_bytes(std::span(static_cast<char*>(to), count));
                            } catch (...) {
                                sound.failure_ = std::current_exception();
                                return 0;
                            }
                        },
                        .tell = [](void* self) { return static_cast<SoundFile*>(self)->position_; }};
    handle_.reset(sf_open_virtual(&calls, SFM_READ, &info_, this));
    if (failure_) std::rethrow_exception(failure_);
    refusal_ = handle_ ? "" : sf_strerror(nullptr);
}

/// A program that writes to a pipe states 0 or a huge length, and so does a plain WAV past 4 GiB.
bool SoundFile::is_length_unknown() {
    constexpr sf_count_t least_huge_bytes = 0x7F000000;  // below sox's 0x7FFFF000 and FFmpeg's 0xFFFFFFFF
    const std::string_view head = file_.peek(8);
    const bool is_plain = head.starts_with("RIFF");
    if (bits() == 0 || (!is_plain && !head.starts_with("RF64"))) return false;
    const auto stated_file_bytes = static_cast<std::int64_t>(8 + from_little_endian(head.substr(4)));
    if (file_.size_bytes() == stated_file_bytes) return false;
    return info_.frames == 0 || (is_plain && info_.frames >= least_huge_bytes / (channels() * bits() / 8));
}

sf_count_t SoundFile::length() const {
    return file_.size_bytes().value_or(endless_bytes) - origin_;
}

/// libsndfile seeks while it opens a file. So until then a pipe's bytes are only looked at, and all beyond
/// its head looks like the end.
std::size_t SoundFile::read_bytes(std::span<char> buffer) {
    const sf_count_t at = origin_ + position_;
    std::size_t got = 0;
    if (!is_opening_ && at >= used_ && at < used_ + head_bytes_) {
        std::vector<std::byte> skipped(at - used_);
        file_.read(skipped);
        got = file_.read(std::as_writable_bytes(buffer));
        used_ = at + static_cast<sf_count_t>(got);
    } else if (file_.size_bytes()) {
        got = file_.look_at(at, buffer.size()).copy(buffer.data(), buffer.size());
    } else if (is_opening_ && at < head_bytes_) {
        const std::string_view head = file_.peek(at + buffer.size());
        got = head.copy(buffer.data(), buffer.size(), std::min<std::size_t>(at, head.size()));
    } else {
        has_read_past_head_ = true;
    }
    position_ += static_cast<sf_count_t>(got);
    return got;
}

int SoundFile::bits() const {
    switch (info_.format & SF_FORMAT_SUBMASK) {
        case SF_FORMAT_PCM_S8:
        case SF_FORMAT_PCM_U8: return 8;
        case SF_FORMAT_PCM_16: return 16;
        case SF_FORMAT_PCM_24: return 24;
        case SF_FORMAT_PCM_32:
        case SF_FORMAT_FLOAT: return 32;
        case SF_FORMAT_DOUBLE: return 64;
        default: return 0;
    }
}

bool SoundFile::is_float() const {
    return bits() == 64 || (info_.format & SF_FORMAT_SUBMASK) == SF_FORMAT_FLOAT;
}

std::optional<std::int64_t> SoundFile::frames() const {
    constexpr sf_count_t most_frames = sf_count_t{1} << 48;  // libsndfile's "unknown" is far more
    return file_.size_bytes() && info_.frames < most_frames ? std::optional(info_.frames) : std::nullopt;
}

}  // namespace paneldrive
