#include "core/io/sound_file.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

constexpr sf_count_t most_head_bytes = 1 << 30;

/// A program that writes to a pipe states 0, or as much as it dares: sox a little below one of these, and
/// FFmpeg all that the field holds.
bool is_unknown_length(sf_count_t bytes) {
    constexpr sf_count_t least_absurd_bytes = sf_count_t{1} << 48;
    const auto is_just_below = [&](sf_count_t limit) { return bytes <= limit && bytes > limit - (1 << 16); };
    return bytes == 0 || bytes >= least_absurd_bytes ||
           std::ranges::any_of(std::array<sf_count_t, 3>{0x7F000000, 0x80000000, 0xFFFFFFFF}, is_just_below);
}

/// Of one sample in each channel, as it is stored; 0 if that varies.
sf_count_t frame_bytes(const SF_INFO& info, int plain_bits) {
    const int coding = info.format & SF_FORMAT_SUBMASK;
    return sf_count_t{info.channels} *
           (coding == SF_FORMAT_ULAW || coding == SF_FORMAT_ALAW ? 1 : plain_bits / 8);
}

/// FLAC counts its samples in the last 36 bits of these bytes (RFC 9639, 8.2). 0 means an unknown number.
constexpr sf_count_t flac_count_at = 21;
constexpr sf_count_t flac_count_bytes = 5;

}  // namespace

SoundFile::SoundFile(InputFile file) : file_(std::move(file)) {
    const std::string mark = look_(0, 4);
    is_flac_ = mark == "fLaC";
    if (is_flac_)
        stated_frames_ =
            static_cast<sf_count_t>(big_endian(look_(flac_count_at, flac_count_bytes)) % (1ULL << 36U));
    std::optional<PlainSamples> plain = find_wav_samples(look_);
    // libsndfile would cut the lengths of these down to the size of the file, or refuse them.
    const bool is_length_doubted = mark == "FORM" || mark == ".snd" || mark == "RIFX" || mark == "caff";
    if (!plain)
        open_by_header(is_length_doubted ? endless_bytes : file_.size_bytes().value_or(endless_bytes));
    if (handle_ && is_length_doubted && frame_bytes(info_, bits()) != 0) {
        plain = {info_, position_,
                 info_.frames * frame_bytes(info_, bits())};  // it stands at the first sample
        const bool is_swapped = sf_command(handle_.get(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) == SF_TRUE;
        plain->info.format = SF_FORMAT_RAW | (is_swapped ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE) |
                             (info_.format & SF_FORMAT_SUBMASK);
    }
    if (plain) open_plain(*plain);
    is_opening_ = false;
}

void SoundFile::open_by_header(sf_count_t file_bytes) {
    end_ = file_bytes;
    open();
    // Only a header that needs it makes a pipe keep more.
    while (!handle_ && has_read_past_head_ && head_bytes_ < most_head_bytes &&
           std::ssize(file_.peek(head_bytes_)) == head_bytes_) {
        head_bytes_ *= 2;
        has_read_past_head_ = false;
        info_ = {};
        open();
    }
}

void SoundFile::open_plain(const PlainSamples& plain) {
    const bool is_stated = !is_unknown_length(plain.stated_bytes);
    info_ = plain.info;
    origin_ = plain.first_byte;
    head_bytes_ += origin_;
    end_ = endless_bytes;
    if (is_stated) doubted_end_ = origin_ + plain.stated_bytes;
    if (const auto size = file_.size_bytes()) end_ = std::max(origin_, end_before(*size));
    open();
    if (handle_ && is_stated) stated_frames_ = plain.stated_bytes / frame_bytes(info_, bits());
}

/// The byte at which the samples end, or `limit` if that comes first. Where samples follow the stated end,
/// its length is taken to have wrapped.
sf_count_t SoundFile::end_before(sf_count_t limit) {
    constexpr sf_count_t wrap_bytes = sf_count_t{1} << 32;
    while (doubted_end_ < limit && samples_follow(look_, doubted_end_)) doubted_end_ += wrap_bytes;
    return std::min(doubted_end_, limit);
}

/// A pipe cannot show the bytes that it has given.
std::string SoundFile::look_at(sf_count_t at, sf_count_t count) {
    if (file_.size_bytes()) return file_.look_at(at, count);
    if (at < used_ || at - used_ > most_head_bytes) return "";
    const sf_count_t wanted = at - used_ + count;
    sf_count_t room = 1 << 16;  // it grows with what there is, since `at` may be nonsense
    while (room < wanted && std::ssize(file_.peek(room)) == room) room *= 2;
    const std::string_view ahead = file_.peek(std::min(room, wanted));
    return std::string(ahead.substr(std::min<std::size_t>(at - used_, ahead.size())));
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
    position_ = 0;
    handle_.reset(sf_open_virtual(&calls, SFM_READ, &info_, this));
    if (failure_) std::rethrow_exception(failure_);
    refusal_ = handle_ ? "" : sf_strerror(nullptr);
}

/// libsndfile seeks while it opens a file. So until then a pipe's bytes are only looked at, and all beyond
/// its head looks like the end.
std::size_t SoundFile::read_bytes(std::span<char> buffer) {
    const sf_count_t at = origin_ + position_;
    buffer = buffer.first(std::max<sf_count_t>(0, end_before(at + std::ssize(buffer)) - at));
    std::size_t got = 0;
    if (!is_opening_ && at >= used_ && at < used_ + head_bytes_) {
        std::vector<std::byte> skipped;
        for (sf_count_t left = at - used_; left > 0; left -= std::ssize(skipped)) {
            skipped.resize(std::min<sf_count_t>(left, 1 << 16));  // in pieces, since `at` may be nonsense
            const std::size_t count = file_.read(skipped);
            if (count < skipped.size()) break;
        }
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
    // libFLAC would stop at the stated count, so it is shown none.
    const sf_count_t hidden_end = is_flac_ ? flac_count_at + flac_count_bytes : 0;
    for (sf_count_t i = std::max(at, flac_count_at); i < std::min<sf_count_t>(hidden_end, at + got); ++i)
        buffer[i - at] = static_cast<char>(i == flac_count_at ? buffer[i - at] & 0xF0 : 0);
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
    const auto size = file_.size_bytes();
    // A FLAC file that is far larger than its samples would be unpacked has wrapped its count.
    if (size && is_flac_ && *size < 2 * stated_frames_ * channels() * bits() / 8) return stated_frames_;
    return size && info_.frames < most_frames ? std::optional(info_.frames) : std::nullopt;
}

bool SoundFile::is_damaged() const {
    const sf_count_t frames_read = samples_read_ / channels();
    // A tag behind the last sample is an error to libFLAC.
    return frames_read < stated_frames_ ||
           (frames_read > stated_frames_ && sf_error(handle_.get()) != SF_ERR_NO_ERROR);
}

}  // namespace paneldrive
