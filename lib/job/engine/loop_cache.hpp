// Keeps the bytes of a short pass, so that a loop is decoded and rendered only once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace paneldrive {

class LoopCache {
public:
    /// One write to one of the run's outputs.
    struct Piece {
        std::size_t output = 0;
        std::vector<std::byte> bytes;
    };

    /// A pair of fields. The last one includes the padding after it.
    struct Pair {
        std::vector<Piece> pieces;
        std::int64_t samples = 0;
    };

    /// Keeps what is added from now on, unless it grows past `most_bytes`.
    void start(std::size_t most_bytes) { room_bytes_ = most_bytes; }
    /// Keeps nothing more.
    void finish() { room_bytes_ = 0; }

    void begin_pair() {
        if (room_bytes_ > 0) pairs_.emplace_back();
    }
    void add_samples(std::int64_t samples) {
        if (room_bytes_ > 0) pairs_.back().samples += samples;
    }
    void add(std::size_t output, std::span<const std::byte> bytes) {
        if (room_bytes_ > bytes.size()) {
            pairs_.back().pieces.push_back({output, {bytes.begin(), bytes.end()}});
            room_bytes_ -= bytes.size();
        } else if (room_bytes_ > 0) {
            pairs_.clear();
            room_bytes_ = 0;
        }
    }

    /// Empty if the pass did not fit.
    [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

private:
    std::vector<Pair> pairs_;
    std::size_t room_bytes_ = 0;  ///< 0 while it keeps nothing
};

}  // namespace paneldrive
