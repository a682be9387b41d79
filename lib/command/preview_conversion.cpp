#include "command/preview_conversion.hpp"

#include "command/convert.hpp"
#include "core/base/error.hpp"
#include "job/setup/read_job.hpp"

namespace paneldrive {

RunningConversion::RunningConversion(const std::string& input, StreamOptions options,
                                     std::optional<std::int64_t> wanted_fields, Caller caller) {
    options.sink.start = [this](const RecordLayout& layout) { layouts_.push_back(layout); };
    options.sink.write = [this](const RecordBlock& block) {
        const std::size_t bytes = block.records * layouts_.at(block.stream).record_bytes;
        return pieces_.put({block.stream, {block.data, block.data + bytes}});
    };
    Job job = read_job(options, caller);
    if (job.driven_panels.size() > 1)
        fail<UsageError>("a preview shows one panel; give --color red, green or blue");
    job.announces = false;
    // A length would cut each pass of a loop short, or make a piece whose DC is judged as if it played alone.
    if (Playback& playback = job.playback;
        wanted_fields && !playback.duration_s && playback.passes == 1 && playback.start_s == 0)
        playback.fields = made_even(*wanted_fields);
    caller.progress = nullptr;
    caller.should_stop = [this, stop = caller.should_stop] { return abandoned_ || stop(); };
    thread_ = std::jthread([this, input, job = std::move(job), caller = std::move(caller)] {
        try {
            convert_input(input, job, caller);
            pieces_.end();
        } catch (...) {
            pieces_.end(std::current_exception());
        }
    });
}

RunningConversion::~RunningConversion() {
    abandoned_ = true;
    pieces_.abandon();
}

std::vector<RecordSource> RunningConversion::sources() {
    if (!take_piece()) throw Stopped();
    std::vector<RecordSource> sources;
    for (const RecordLayout& layout : layouts_) {
        sources.push_back({parse_description(layout.description_json, "the conversion"),
                           std::bind_front(&RunningConversion::read, this, layout.stream)});
    }
    return sources;
}

/// Returns false at the end.
bool RunningConversion::take_piece() {
    const std::optional<Piece> piece = pieces_.take();
    if (!piece) return false;
    unread_.resize(layouts_.size());
    std::deque<std::byte>& unread = unread_.at(piece->stream);
    unread.insert(unread.end(), piece->bytes.begin(), piece->bytes.end());
    return true;
}

std::size_t RunningConversion::read(std::size_t stream, std::span<std::byte> records) {
    std::deque<std::byte>& unread = unread_.at(stream);
    for (bool more = true; more && unread.size() < records.size();) more = take_piece();
    const auto end = unread.begin() + std::min(std::ssize(unread), std::ssize(records));
    const std::byte* filled = std::copy(unread.begin(), end, records.data());
    unread.erase(unread.begin(), end);
    return filled - records.data();
}

}  // namespace paneldrive
