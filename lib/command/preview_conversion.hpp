// Converts a video on a thread of its own, and hands the records to `preview` without a file between them.
#pragma once

#include <atomic>
#include <deque>
#include <thread>

#include "core/base/bounded_queue.hpp"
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
    /// Some records of one instrument.
    struct Piece {
        std::size_t stream = 0;
        std::vector<std::byte> bytes;
    };

    bool take_piece();
    std::size_t read(std::size_t stream, std::span<std::byte> records);

    std::vector<RecordLayout> layouts_;  ///< all are there before the first piece
    BoundedQueue<Piece> pieces_{2};      ///< so that the conversion has the next one ready
    /// For each instrument. They take turns by whole fields, and the reader needs them side by side.
    std::vector<std::deque<std::byte>> unread_;
    std::atomic<bool> abandoned_ = false;
    std::jthread thread_;  ///< last, so that it ends before the rest is destroyed
};

}  // namespace paneldrive
