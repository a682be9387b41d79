// Converts a video on a thread of its own, and hands the records to `preview` without a file between them.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "job/opening/opened_stream.hpp"

namespace paneldrive {

/// The conversion runs only a little ahead of its reader, and ends when this is destroyed.
class RunningConversion {
public:
    /// `wanted_fields` is how many will be read, if that is known; a picture then lasts that long.
    RunningConversion(const std::string& input, StreamOptions options,
                      std::optional<std::int64_t> wanted_fields, Caller caller);
    RunningConversion(const RunningConversion&) = delete;
    RunningConversion& operator=(const RunningConversion&) = delete;
    ~RunningConversion();

    /// Waits for the first records. There is a source for each instrument of the rig. An error of the
    /// conversion is thrown here, or by a source after its last record.
    std::vector<RecordSource> sources();

private:
    /// The records of one instrument that are not yet read.
    struct Queue {
        RecordLayout layout;
        std::deque<std::vector<std::byte>> blocks;
        std::size_t first_used = 0;  ///< bytes of the first block
        std::size_t bytes = 0;
    };

    bool write(const RecordBlock& block);
    std::size_t read(Queue& queue, std::span<std::byte> records);

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Queue> queues_;  ///< all are there before the first record
    bool has_records_ = false;
    bool ended_ = false;
    std::exception_ptr error_;
    std::atomic<bool> abandoned_ = false;
    std::jthread thread_;  ///< last, so that it ends before the rest is destroyed
};

}  // namespace paneldrive
