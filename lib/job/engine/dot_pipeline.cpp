#include "job/engine/dot_pipeline.hpp"

namespace paneldrive {

DotPipeline::DotPipeline(const DotSettings& settings, PictureSequence& pictures, DotPool& pool,
                         std::optional<std::int64_t> passes, int workers, int pictures_ahead)
    : pictures_(&pictures),
      pool_(&pool),
      maker_(settings),
      work_(workers + pictures_ahead),
      results_(workers + pictures_ahead - 1) {
    try {
        for (int i = 0; i < workers; ++i) threads_.emplace_back(&DotPipeline::work, this, maker_);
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
    results_.abandon();
    work_.abandon();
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
    try {
        for (std::int64_t pass = 0; pass != passes;) {
            Work work{pictures_->next()};
            if (std::holds_alternative<EndOfPass>(work.event)) ++pass;
            const bool is_wanted = results_.put(work.dots.get_future());
            if (!is_wanted) return;
            work_.put(std::move(work));
        }
    } catch (...) {
        results_.end(std::current_exception());
    }
}

void DotPipeline::work(DotMaker maker) {
    while (std::optional<Work> work = work_.take()) {
        try {
            work->dots.set_value(make_dots(work->event, maker));
        } catch (...) {
            work->dots.set_exception(std::current_exception());
        }
    }
}

std::optional<DotEvent> DotPipeline::take(std::chrono::milliseconds timeout) {
    if (threads_.empty()) return make_dots(pictures_->next(), maker_);
    if (!awaited_) awaited_ = results_.take(timeout);
    if (!awaited_ || awaited_->wait_for(timeout) != std::future_status::ready) return std::nullopt;
    std::future<DotEvent> ready = std::move(*awaited_);
    awaited_.reset();
    return ready.get();
}

}  // namespace paneldrive
