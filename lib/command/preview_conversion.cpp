#include "command/preview_conversion.hpp"

#include <cstring>

#include "command/convert.hpp"
#include "core/base/error.hpp"
#include "job/setup/read_job.hpp"

namespace paneldrive {

RunningConversion::RunningConversion(const std::string& input, StreamOptions options,
                                     std::optional<std::int64_t> wanted_fields, Caller caller) {
    options.sink = {[this](const RecordLayout& layout) { queues_.push_back({layout}); },
                    [this](const RecordBlock& block) { return write(block); }};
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
        } catch (...) {
            error_ = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        ended_ = true;
        changed_.notify_all();
    });
}

RunningConversion::~RunningConversion() {
    const std::lock_guard lock(mutex_);
    abandoned_ = true;
    changed_.notify_all();
}

std::vector<RecordSource> RunningConversion::sources() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return has_records_ || ended_; });
    if (!has_records_) std::rethrow_exception(error_ ? error_ : std::make_exception_ptr(Stopped()));
    std::vector<RecordSource> sources;
    for (Queue& queue : queues_) {
        sources.push_back({parse_description(queue.layout.description_json, "the conversion"),
                           [this, &queue](std::span<std::byte> records) { return read(queue, records); }});
    }
    return sources;
}

bool RunningConversion::write(const RecordBlock& block) {
    constexpr std::size_t enough_bytes = 1U << 19U;
    Queue& queue = queues_.at(block.stream);
    std::vector bytes(block.data, block.data + block.records * queue.layout.record_bytes);
    std::unique_lock lock(mutex_);
    // The instruments take turns by whole fields, and the reader needs them side by side.
    changed_.wait(lock, [&] {
        return abandoned_ ||
               std::ranges::any_of(queues_, [](const Queue& any) { return any.bytes < enough_bytes; });
    });
    queue.bytes += bytes.size();
    queue.blocks.push_back(std::move(bytes));
    has_records_ = true;
    changed_.notify_all();
    return !abandoned_;
}

std::size_t RunningConversion::read(Queue& queue, std::span<std::byte> records) {
    std::unique_lock lock(mutex_);
    std::size_t done = 0;
    while (done < records.size()) {
        changed_.wait(lock, [&] { return queue.bytes > 0 || ended_; });
        if (queue.bytes == 0) break;
        const std::vector<std::byte>& first = queue.blocks.front();
        const std::size_t count = std::min(records.size() - done, first.size() - queue.first_used);
        std::memcpy(&records[done], &first[queue.first_used], count);
        done += count;
        queue.bytes -= count;
        queue.first_used += count;
        if (queue.first_used < first.size()) continue;
        queue.blocks.pop_front();
        queue.first_used = 0;
        changed_.notify_all();
    }
    if (done < records.size() && error_) std::rethrow_exception(error_);
    return done;
}

}  // namespace paneldrive
