// A model of the panel's horizontal or vertical shift register.
#pragma once

#include <cstdint>
#include <optional>

namespace paneldrive {

/// A time on the clock of the stream or capture.
using Tick = std::int64_t;

/// A start pulse, and the two clock edges that its set-up and its hold are counted from.
struct StartPulse {
    Tick start = 0;
    Tick edge_0 = 0;
    Tick edge_1 = 0;
    Tick end = 0;
};

/// One of the panel's two scanners. A start pulse puts a token in at the next clock edge of the right
/// direction, which is edge 0, and every edge after it moves the token on.
class ShiftRegister {
public:
    /// `earliest_setup` is negative where the pulse may start that long after edge 0.
    void configure(bool first_edge_rising, double earliest_setup_ticks) {
        first_edge_rising_ = first_edge_rising;
        earliest_setup_ticks_ = earliest_setup_ticks;
    }

    /// Returns whether this edge took a token in.
    bool clock(Tick now, bool rising) {
        constexpr std::int64_t flooded_from = 4;
        last_edge_ = rising == first_edge_rising_ ? now : none;
        if (edge_ >= 0) ++edge_;
        if (edge_ == 1) pulse_.edge_1 = now;
        if (last_edge_ == none || !(armed_ || (active_ && edge_ >= flooded_from))) return false;
        // A pulse that stays active keeps putting tokens in, and nothing is scanned in order.
        take_token(now);
        return true;
    }

    /// Returns whether the edge that has just passed took a token in.
    bool set_pulse(Tick now, bool active) {
        active_ = active;
        if (!active) {
            pulse_.end = now;
            return false;
        }
        pulse_ = {now, none, none, none};
        armed_ = true;
        if (last_edge_ == none || static_cast<double>(last_edge_ - now) < earliest_setup_ticks_) return false;
        take_token(last_edge_);
        return true;
    }

    /// Whether further edges only move the token on, until the start pulse changes.
    [[nodiscard]] bool only_shifts() const { return edge_ >= 1 && !armed_ && !active_; }
    /// Takes that many such edges at once. One more must follow through clock().
    void shift(std::int64_t edges) { edge_ += edges; }

    /// The number of the last edge; negative before the first token.
    [[nodiscard]] std::int64_t edge() const { return edge_; }
    [[nodiscard]] Tick token_tick() const { return token_tick_; }

    /// Each pulse once, as soon as all of it is known.
    std::optional<StartPulse> take_pulse() {
        if (pulse_.start == none || pulse_.edge_0 == none || pulse_.end == none || edge_ < 1)
            return std::nullopt;
        const StartPulse whole = pulse_;
        pulse_.start = none;
        return whole;
    }

private:
    static constexpr Tick none = INT64_MIN / 2;

    void take_token(Tick at) {
        if (armed_) pulse_.edge_0 = at;
        token_tick_ = at;
        armed_ = false;
        edge_ = 0;
    }

    bool first_edge_rising_ = true;
    double earliest_setup_ticks_ = 0;
    bool active_ = false;
    bool armed_ = false;
    std::int64_t edge_ = -1;
    Tick last_edge_ = none;  ///< if it was of edge 0's direction
    Tick token_tick_ = 0;
    StartPulse pulse_{none, none, none, none};
};

}  // namespace paneldrive
