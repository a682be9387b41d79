#pragma once

#include <deque>

#include "stream/reader.hpp"

namespace paneldrive {

/// The pins from one instant on.
struct PinEvent {
    std::int64_t tick = 0;
    LogicWord logic = 0;
    std::array<float, most_analog_pins> volts{};
};

/// The reader of a format that lists instants, in order and at any spacing.
class EventReader : public PinReader {
protected:
    /// Every event is one sample.
    void keep_samples(double rate_hz, bool exact);
    /// The events are the changes of a stream at `rate_hz`, and the last one marks its end.
    void expand_to_samples(double tick_hz, std::int64_t rate_hz);
    /// Without a known rate, the resolution is estimated from the first events.
    void keep_times(double tick_hz, std::optional<double> capture_rate_hz);

private:
    /// Updates `event`, which holds the previous one. Returns false at the end.
    virtual bool next_event(PinEvent& event) = 0;
    void fill(PinBlock& block) final;
    bool pull();

    std::deque<PinEvent> ahead_;
    PinEvent latest_;
    std::optional<std::int64_t> origin_;
    double samples_per_tick_ = 0;  ///< when expanding
    bool ended_ = false;
};

/// The longest period of which all `gaps` are whole multiples, when each may be off by the rounding of a
/// time that was printed to `printed` ticks or finer.
double estimate_sample_period(std::vector<std::int64_t> gaps, std::int64_t printed);

}  // namespace paneldrive
