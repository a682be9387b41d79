#include "job/engine/dot_pipeline.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

/// A live source shows itself only when all that has piled up before it has been read.
int pictures_ahead(const PictureSequence& pictures) {
    return pictures.may_be_live() ? 32 : 5;
}

}  // namespace

DotPipeline::DotPipeline(const DotSettings& settings, PictureSequence& pictures, DotPool& pool,
                         std::optional<std::int64_t> passes, int workers)
    : pictures_(&pictures), pool_(&pool), maker_(settings), most_slots_(workers + pictures_ahead(pictures)) {
    try {
        for (int i = 0; i < workers; ++i) threads_.emplace_back(&DotPipeline::work, this);
        if (workers > 0) threads_.emplace_back(&DotPipeline::read_pictures, this, passes);
    } catch (...) {
        stop();
        throw;
    }
}

DotPipeline::~DotPipeline() {
    stop();
}

void DotPipeline::stop() {
    pictures_->abandon();
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    has_room_.notify_all();
    has_work_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

DotEvent DotPipeline::make_dots(const PictureEvent& event, DotMaker& maker) {
    const auto* scheduled = std::get_if<ScheduledPicture>(&event);
    if (scheduled == nullptr) return std::get<EndOfPass>(event);
    const std::shared_ptr<DotField> dots = pool_->take();
    if (const auto* picture = std::get_if<Picture>(&scheduled->image)) {
        maker.resample(*picture, *dots);
    } else {
        maker.draw(std::get<Drawing>(scheduled->image), *dots);
    }
    return ScheduledDots{scheduled->first_field, dots};
}

void DotPipeline::read_pictures(std::optional<std::int64_t> passes) {
    for (std::int64_t pass = 0; !passes || pass < *passes;) {
        Slot slot;
        try {
            slot.input = pictures_->next();
        } catch (...) {
            slot.error = std::current_exception();
            passes = 0;
        }
        if (std::holds_alternative<EndOfPass>(slot.input)) ++pass;
        std::unique_lock lock(mutex_);
        has_room_.wait(lock, [&] { return stopping_ || slots_.size() < most_slots_; });
        if (stopping_) return;
        slots_.push_back(std::move(slot));
        has_work_.notify_one();
    }
}

void DotPipeline::work() {
    std::optional<DotMaker> maker;
    std::unique_lock lock(mutex_);
    while (true) {
        const auto first_waiting = [&] {
            return std::ranges::find(slots_, Slot::State::waiting, &Slot::state);
        };
        has_work_.wait(lock, [&] { return stopping_ || first_waiting() != slots_.end(); });
        if (stopping_) return;
        Slot& slot = *first_waiting();  // a deque keeps its elements in place
        slot.state = Slot::State::in_work;
        lock.unlock();
        try {
            slot.output = make_dots(slot.input, maker ? *maker : maker.emplace(maker_));
        } catch (...) {
            slot.error = std::current_exception();
        }
        slot.input = EndOfPass{};  // gives the frame back to the decoder
        lock.lock();
        slot.state = Slot::State::done;
        has_dots_.notify_one();
    }
}

std::optional<DotEvent> DotPipeline::take(std::chrono::milliseconds timeout) {
    if (threads_.empty()) return make_dots(pictures_->next(), maker_);
    std::unique_lock lock(mutex_);
    const auto is_ready = [&] { return !slots_.empty() && slots_.front().state == Slot::State::done; };
    if (!has_dots_.wait_for(lock, timeout, is_ready)) return std::nullopt;
    Slot slot = std::move(slots_.front());
    slots_.pop_front();
    has_room_.notify_one();
    if (slot.error) std::rethrow_exception(slot.error);
    return std::move(slot.output);
}

}  // namespace paneldrive
