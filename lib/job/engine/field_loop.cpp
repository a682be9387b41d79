#include "job/engine/field_loop.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "job/engine/stream_length.hpp"

namespace paneldrive {
namespace {

/// Sleeps so that fields leave at their own rate, a little ahead of the clock.
class Pacer {
public:
    explicit Pacer(double field_seconds) : field_(field_seconds) {}

    void wait() {
        constexpr auto lead = std::chrono::milliseconds(50);
        // After the reader has paused, there is no catching up.
        constexpr auto most_behind = std::chrono::milliseconds(250);
        const Time now = std::chrono::steady_clock::now();
        if (now > due_ + most_behind) due_ = now;
        std::this_thread::sleep_until(due_ - lead);
        due_ += field_;
    }

private:
    using Time = std::chrono::time_point<std::chrono::steady_clock, std::chrono::duration<double>>;
    std::chrono::duration<double> field_;
    Time due_ = Time::min();
};

}  // namespace

FieldLoop::FieldLoop(const StreamDesign& design, StreamOutputs& outputs, const Caller& caller,
                     std::int64_t expected_fields)
    : design_(&design), outputs_(&outputs), caller_(&caller), expected_fields_(expected_fields) {}

bool FieldLoop::poll_stop() {
    stopped_ = stopped_ || caller_->should_stop();
    return stopped_;
}

/// True once the user has asked to stop and the current pair of fields is complete.
bool FieldLoop::must_end_now() {
    return poll_stop() && fields_ % 2 == 0;
}

void FieldLoop::count_fields(std::int64_t count) {
    fields_ += count;
    if (caller_->progress) caller_->progress(fields_, expected_fields_);
}

void FieldLoop::write_latest() {
    outputs_->write_field(*latest_, fields_ % 2);
    count_fields(1);
}

/// Returns false if the sequence had no field to give.
bool FieldLoop::write_next(FieldSequence& sequence) {
    FieldEvent event = sequence.next();
    auto* dots = std::get_if<FieldDots>(&event);
    if (dots == nullptr) return false;
    latest_ = std::move(*dots);
    write_latest();
    return true;
}

void FieldLoop::complete_pair_and_step() {
    if (!latest_) return;
    while (fields_ % 2 != 0 || !padding_for(*design_, outputs_->samples())) write_latest();
    outputs_->write_padding(padding_for(*design_, outputs_->samples()).value_or(0));
}

void FieldLoop::write_pass(FieldSequence& sequence) {
    while (write_next(sequence)) {
        if (must_end_now()) break;
    }
    complete_pair_and_step();
}

void FieldLoop::write_cached_pass() {
    const auto& pairs = outputs_->cache().pairs();
    for (const LoopCache::Pair& pair : pairs) {
        outputs_->write_again(pair);
        count_fields(2);
        if (&pair != &pairs.back() && must_end_now()) return complete_pair_and_step();
    }
}

void FieldLoop::write_passes(FieldSequence& sequence, std::optional<std::int64_t> passes,
                             std::optional<std::int64_t> pass_fields) {
    constexpr std::size_t most_cached_bytes = 64U << 20U;
    const std::size_t pair_bytes = outputs_->encoded_pair_bytes();
    const std::size_t room_bytes = std::max(most_cached_bytes, pair_bytes + pair_bytes / 100);
    LoopCache& cache = outputs_->cache();
    if (passes != 1 && static_cast<std::size_t>(pass_fields.value_or(0) / 2) * pair_bytes < room_bytes)
        cache.start(room_bytes);
    write_pass(sequence);
    cache.finish();
    for (std::int64_t done = 1; done != passes && !must_end_now(); ++done) {
        if (cache.pairs().empty()) {
            write_pass(sequence);
        } else {
            write_cached_pass();
        }
    }
}

void FieldLoop::write_live(FieldSequence& sequence, std::optional<std::int64_t> fields) {
    // Slightly too fast for any player, so that its own clock sets the pace through the pipe.
    constexpr double player_haste = 1.005;
    Pacer pacer(design_->plan().field_seconds() / (design_->feeds_player() ? player_haste : 1));
    while (fields_ != fields && !must_end_now()) {
        // Before the picture is chosen, so that it does not age. The first picture starts the clock.
        if (fields_ > 0) pacer.wait();
        if (!write_next(sequence)) break;
    }
    complete_pair_and_step();
}

}  // namespace paneldrive
