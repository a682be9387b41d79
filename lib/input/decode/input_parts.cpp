#include "input/decode/input_parts.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

/// A part begins with the tables that announce it, if they lie this close together, as in joined files.
/// A broadcast repeats them soon.
constexpr std::uint64_t most_table_bytes = 2048;

}  // namespace

av::Owned<AVIOContext> InputParts::new_io() {
    constexpr int buffer_bytes = 1 << 16;
    const auto on_read = [](void* self, std::uint8_t* buffer, int size) {
        try {
            const std::size_t count =
                static_cast<InputParts*>(self)->read(std::span(reinterpret_cast<char*>(buffer), size));
            return count == 0 ? AVERROR_EOF : static_cast<int>(count);
        } catch (const std::exception&) {
            return AVERROR(EIO);
        }
    };
    const auto on_seek = [](void* self, std::int64_t offset, int whence) {
        return static_cast<InputParts*>(self)->seek(offset, whence);
    };
    return av::own(avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(buffer_bytes)), buffer_bytes, 0,
                                      this, on_read, nullptr, input_->size_bytes() ? +on_seek : nullptr));
}

void InputParts::start_next_part() {
    const std::uint64_t end = end_.value_or(position_);
    const bool with_tables = end - last_program_list_ <= most_table_bytes && last_program_list_ > start_;
    position_ = start_ = with_tables ? last_program_list_ : end;
    end_.reset();
    io_ = new_io();
}

void InputParts::follow(int pid) {
    if (!end_) tables_.follow(pid);  // or else the tables are those of the next part already
}

std::size_t InputParts::read(std::span<char> buffer) {
    // After FFmpeg has gone back in a file, it must come to the end of `recent_` again, and not pass over it.
    if (position_ < recent_start_)
        buffer = buffer.first(std::min<std::uint64_t>(buffer.size(), recent_start_ - position_));
    if (end_ && position_ >= *end_) return 0;
    const std::uint64_t recent_end = recent_start_ + recent_.size();
    std::size_t count = 0;
    if (position_ >= recent_start_ && position_ < recent_end) {
        count = recent_.copy(buffer.data(), buffer.size(), position_ - recent_start_);
    } else {
        count = input_->size_bytes()
                    ? input_->look_at(position_, buffer.size()).copy(buffer.data(), buffer.size())
                    : input_->read_some(std::as_writable_bytes(buffer));
        if (watching_ && position_ == recent_end) {
            const std::size_t stale =
                recent_.size() - std::min<std::size_t>(recent_.size(), most_table_bytes);
            recent_.erase(0, stale).append(buffer.data(), count);
            recent_start_ += stale;
        }
    }
    if (watching_) watch_recent();
    if (end_) count = std::min<std::uint64_t>(count, *end_ - std::min(*end_, position_));
    position_ += count;
    return count;
}

/// Tries every sync byte, so the size of the packets and the damage between them do not matter.
void InputParts::watch_recent() {
    constexpr std::size_t packet_bytes = ProgramTables::packet_bytes;
    const std::string_view recent = recent_;
    while (!end_) {
        const std::size_t at =
            std::min(recent.find(ProgramTables::sync_byte, watched_to_ - recent_start_), recent.size());
        watched_to_ = recent_start_ + at;
        if (at + packet_bytes > recent.size()) return;
        const ProgramTables::Finding finding = tables_.read(recent.substr(at, packet_bytes));
        if (finding == ProgramTables::Finding::program_list) last_program_list_ = watched_to_;
        if (finding == ProgramTables::Finding::video_replaced) end_ = watched_to_ + packet_bytes;
        ++watched_to_;
    }
}

std::int64_t InputParts::seek(std::int64_t offset, int whence) {
    if (whence == AVSEEK_SIZE)
        return static_cast<std::int64_t>(end_.value_or(input_->size_bytes().value_or(0)) - start_);
    if (whence != SEEK_SET || offset < 0) return AVERROR(EINVAL);
    position_ = start_ + offset;
    return offset;
}

}  // namespace paneldrive
