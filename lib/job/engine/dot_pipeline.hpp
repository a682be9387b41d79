// The threads that decode pictures and turn them into dots.
#pragma once

#include <future>
#include <thread>

#include "core/base/bounded_queue.hpp"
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
    /// arguments must outlive this. `pictures_ahead` may wait beside those that the workers have.
    DotPipeline(const DotSettings& settings, PictureSequence& pictures, DotPool& pool,
                std::optional<std::int64_t> passes, int workers, int pictures_ahead);
    DotPipeline(const DotPipeline&) = delete;
    DotPipeline& operator=(const DotPipeline&) = delete;
    ~DotPipeline();

    /// Empty if nothing is ready within `timeout`. Throws what the sequence or a worker threw.
    std::optional<DotEvent> take(std::chrono::milliseconds timeout);

private:
    struct Work {
        PictureEvent event;
        std::promise<DotEvent> dots;
    };

    DotEvent make_dots(const PictureEvent& event, DotMaker& maker);
    void read_pictures(std::optional<std::int64_t> passes);
    void work(DotMaker maker);
    void stop();

    PictureSequence* pictures_;
    DotPool* pool_;
    DotMaker maker_;  ///< each worker takes a copy
    BoundedQueue<Work> work_;
    BoundedQueue<std::future<DotEvent>> results_;  ///< in the order of the pictures
    std::optional<std::future<DotEvent>> awaited_;
    std::vector<std::thread> threads_;
};

}  // namespace paneldrive
