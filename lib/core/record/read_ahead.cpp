// Reads and decodes a stream on a second thread, while the model judges what came before.

#include <thread>
#include <utility>

#include "core/base/bounded_queue.hpp"
#include "core/record/pin_reader.hpp"

namespace paneldrive {
namespace {

class ReadAhead : public PinReader {
public:
    explicit ReadAhead(ReaderPtr reader) : reader_(std::move(reader)) {
        pins = reader_->pins;
        clock = reader_->clock;
        for (std::size_t i = 0; i < batches; ++i) used_.put(Batch(batch_blocks));
        thread_ = std::jthread(&ReadAhead::read_batches, this);
    }
    ReadAhead(const ReadAhead&) = delete;
    ReadAhead& operator=(const ReadAhead&) = delete;
    ~ReadAhead() override { used_.abandon(); }

private:
    /// The threads exchange a few blocks at a time: enough that they seldom wait, and few enough for the
    /// cache.
    static constexpr std::size_t batch_blocks = 4;
    static constexpr std::size_t batches = 3;  ///< one for each thread, and one between them
    using Batch = std::vector<PinBlock>;

    void read_batches() {
        while (std::optional<Batch> batch = used_.take()) {
            std::size_t count = 0;
            std::exception_ptr error;
            try {
                while (count < batch_blocks && reader_->read(batch->at(count))) ++count;
            } catch (...) {
                error = std::current_exception();
            }
            batch->resize(count);
            if (count > 0) filled_.put(std::move(*batch));
            if (count < batch_blocks) return filled_.end(error);
        }
    }

    void fill(PinBlock& block) override {
        if (next_ == current_.size()) {
            if (!current_.empty()) used_.put(std::exchange(current_, {}));
            next_ = 0;
            current_ = filled_.take().value_or(Batch());
        }
        if (current_.empty()) return block.reset(0, pins);
        std::swap(block, current_.at(next_++));
    }

    ReaderPtr reader_;
    Batch current_;
    std::size_t next_ = 0;
    BoundedQueue<Batch> filled_{batches};
    BoundedQueue<Batch> used_{batches};  ///< they go back, so that their memory is used again
    std::jthread thread_;                ///< last, so that it ends before the rest is destroyed
};

}  // namespace

ReaderPtr read_ahead(ReaderPtr reader) {
    return std::make_unique<ReadAhead>(std::move(reader));
}

}  // namespace paneldrive
