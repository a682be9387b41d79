#include "job/engine/field_sequence.hpp"

#include <utility>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

using namespace std::chrono_literals;

/// The field at which a picture begins, or a pass ends.
std::int64_t due_field(const DotEvent& event) {
    const auto* dots = std::get_if<ScheduledDots>(&event);
    return dots != nullptr ? dots->first_field : std::get<EndOfPass>(event).fields;
}

/// Empty if the user stops the run first.
std::optional<DotEvent> await_event(DotPipeline& pipeline, const StopCheck& stopped) {
    std::optional<DotEvent> event;
    while (!event && !stopped()) event = pipeline.take(stop_asking_period);
    return event;
}

class ExactFields : public FieldSequence {
public:
    ExactFields(DotPipeline& pipeline, StopCheck stopped)
        : pipeline_(&pipeline), stopped_(std::move(stopped)) {}

    FieldEvent next() override {
        while (true) {
            if (!coming_) coming_ = await_event(*pipeline_, stopped_);
            if (!coming_) return Interrupted{};
            if (due_field(*coming_) > field_) break;
            if (std::holds_alternative<EndOfPass>(*coming_)) {
                const EndOfPass end = std::get<EndOfPass>(*coming_);
                coming_.reset();
                field_ = 0;
                return end;
            }
            shown_ = std::move(std::get<ScheduledDots>(*coming_).image);
            coming_.reset();
        }
        ++field_;
        FieldDots dots = shown_;
        // Letting go of a picture in its last field allows DC balance to change it in place.
        if (due_field(*coming_) <= field_) shown_.reset();
        return dots;
    }

private:
    DotPipeline* pipeline_;
    StopCheck stopped_;
    std::optional<DotEvent> coming_;
    FieldDots shown_;
    std::int64_t field_ = 0;
};

class LiveFields : public FieldSequence {
public:
    LiveFields(DotPipeline& pipeline, const ArrivalWatch* arrivals, StopCheck stopped, MessageHandler warning)
        : pipeline_(&pipeline),
          arrivals_(arrivals),
          stopped_(std::move(stopped)),
          warning_(std::move(warning)) {}

    FieldEvent next() override {
        if (!shown_) {
            coming_ = await_event(*pipeline_, stopped_);
            if (!coming_) return Interrupted{};
        }
        try {
            if (!input_failed_) take_pictures();
        } catch (const Error& error) {
            input_failed_ = true;
            warning_(fmt::format("{}; holding the last picture", error.what()));
        }
        ++field_;
        starts_pair_ = !starts_pair_;
        return shown_;
    }

private:
    void take_pictures() {
        if (!starts_pair_ && second_of_pair_) {
            shown_ = std::exchange(second_of_pair_, nullptr);
        } else if (arrivals_ == nullptr || !arrivals_->is_live()) {
            take_due_pictures();
        } else if (starts_pair_) {
            take_newest_pictures();
        }
    }

    /// Both fields of a pair are chosen at once, for DC balance. They get the newest picture, or the newest
    /// two if those are one field apart.
    void take_newest_pictures() {
        FieldDots field_before;
        bool took_any = false;
        if (!coming_) coming_ = pipeline_->take(0ms);
        for (; coming_; coming_ = pipeline_->take(0ms)) {
            auto* dots = std::get_if<ScheduledDots>(&*coming_);
            if (dots == nullptr) continue;
            field_before = took_any && dots->first_field == field_ + 1 ? shown_ : nullptr;
            took_any = true;
            field_ = dots->first_field;
            shown_ = std::move(dots->image);
        }
        if (field_before) second_of_pair_ = std::exchange(shown_, field_before);
    }

    /// A picture that comes late sets the count of fields back, so that none is skipped.
    void take_due_pictures() {
        while (true) {
            if (!coming_) coming_ = pipeline_->take(0ms);
            if (!coming_ || due_field(*coming_) > field_) return;
            auto* dots = std::get_if<ScheduledDots>(&*coming_);
            field_ = dots != nullptr ? dots->first_field : 0;
            if (dots != nullptr) shown_ = std::move(dots->image);
            coming_.reset();
        }
    }

    DotPipeline* pipeline_;
    const ArrivalWatch* arrivals_;
    StopCheck stopped_;
    MessageHandler warning_;
    std::optional<DotEvent> coming_;
    FieldDots shown_;
    FieldDots second_of_pair_;
    std::int64_t field_ = 0;
    bool starts_pair_ = true;
    bool input_failed_ = false;
};

}  // namespace

std::unique_ptr<FieldSequence> exact_fields(DotPipeline& pipeline, StopCheck stopped) {
    return std::make_unique<ExactFields>(pipeline, std::move(stopped));
}

std::unique_ptr<FieldSequence> live_fields(DotPipeline& pipeline, const ArrivalWatch* arrivals,
                                           StopCheck stopped, MessageHandler warning) {
    return std::make_unique<LiveFields>(pipeline, arrivals, std::move(stopped), std::move(warning));
}

}  // namespace paneldrive
