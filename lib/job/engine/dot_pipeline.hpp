// The threads that decode pictures and turn them into dots.
#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "drive/picture/dot_maker.hpp"
#include "job/engine/dot_pool.hpp"
#include "job/engine/picture_sequence.hpp"

namespace paneldrive {

using ScheduledDots = Scheduled<FieldDots>;
using DotEvent = std::variant<ScheduledDots, EndOfPass>;

/// One thread reads the sequence, workers make the dots a few pictures ahead, and take() hands them out in
/// order. One worker makes a whole picture, so the result does not depend on how many there are.
class DotPipeline {
public:
    /// With no workers everything happens inside take(). `passes` is empty for no end. The first three
    /// arguments must outlive this.
    DotPipeline(const DotSettings& settings, PictureSequence& pictures, DotPool& pool,
                std::optional<std::int64_t> passes, int workers);
    DotPipeline(const DotPipeline&) = delete;
    DotPipeline& operator=(const DotPipeline&) = delete;
    ~DotPipeline();

    /// Empty if nothing is ready within `timeout`. Throws what the sequence or a worker threw.
    std::optional<DotEvent> take(std::chrono::milliseconds timeout);
    [[nodiscard]] bool is_live() const { return pictures_->is_live(); }

private:
    struct Slot {
        enum class State { waiting, in_work, done };

        PictureEvent input = EndOfPass{};
        DotEvent output = EndOfPass{};
        std::exception_ptr error;
        State state = State::waiting;
    };

    DotEvent make_dots(const PictureEvent& event, DotMaker& maker);
    void read_pictures(std::optional<std::int64_t> passes);
    void work();
    void stop();

    PictureSequence* pictures_;
    DotPool* pool_;
    DotMaker maker_;  ///< each worker takes a copy
    std::size_t most_slots_;
    std::mutex mutex_;
    std::condition_variable has_room_;
    std::condition_variable has_work_;
    std::condition_variable has_dots_;
    std::deque<Slot> slots_;
    bool stopping_ = false;
    std::vector<std::thread> threads_;
};

}  // namespace paneldrive
