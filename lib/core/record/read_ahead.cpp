#include "core/record/read_ahead.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

namespace paneldrive {
namespace {

/// The threads exchange a few blocks at a time: enough that they seldom wait, and few enough for the cache.
struct BlockBatch {
    std::array<PinBlock, 4> blocks;
    std::size_t count = 0;  ///< less than all in the last batch
    std::exception_ptr error;

    [[nodiscard]] bool is_last() const { return count < blocks.size(); }
};

class ReadAhead : public PinReader {
public:
    explicit ReadAhead(ReaderPtr reader) : reader_(std::move(reader)) {
        pins = reader_->pins;
        clock = reader_->clock;
        thread_ = std::jthread([this](const std::stop_token& stop) { read_batches(stop); });
    }

private:
    void read_batch(BlockBatch& batch) {
        try {
            for (batch.count = 0; batch.is_last() && reader_->read(batch.blocks.at(batch.count));)
                ++batch.count;
        } catch (...) {
            batch.error = std::current_exception();
        }
    }

    void read_batches(const std::stop_token& stop) {
        BlockBatch batch;
        for (bool ended = false; !ended;) {
            read_batch(batch);
            ended = batch.is_last();
            std::unique_lock lock(mutex_);
            if (!changed_.wait(lock, stop, [&] { return !has_ready_; })) return;
            std::swap(batch, ready_);
            has_ready_ = true;
            changed_.notify_one();
        }
    }

    void take_batch() {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return has_ready_; });
        std::swap(current_, ready_);
        has_ready_ = false;
        changed_.notify_one();
        next_ = 0;
    }

    void fill(PinBlock& block) override {
        if (next_ == current_.blocks.size()) take_batch();
        if (next_ < current_.count) return std::swap(block, current_.blocks.at(next_++));
        if (current_.error) std::rethrow_exception(current_.error);
        block.reset(0, pins);
    }

    ReaderPtr reader_;
    BlockBatch current_;
    std::size_t next_ = current_.blocks.size();
    std::mutex mutex_;
    std::condition_variable_any changed_;
    BlockBatch ready_;
    bool has_ready_ = false;
    std::jthread thread_;  ///< last, so that it ends before the rest is destroyed
};

}  // namespace

ReaderPtr read_ahead(ReaderPtr reader) {
    return std::make_unique<ReadAhead>(std::move(reader));
}

}  // namespace paneldrive
