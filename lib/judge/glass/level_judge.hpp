// The checks of analog voltages.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// Judges the range of every analog pin, and the levels during the precharge and once-a-field pulses.
/// It must see each block before the glass does.
class LevelJudge : public GlassObserver {
public:
    LevelJudge(const PanelInputs& inputs, Gauges& gauges);

    void feed(const PinBlock& block);
    void on_scan(const RowScan& scan) override;

private:
    /// The levels of the precharging pins, from VVC, through one pulse.
    struct PulseLevels {
        Tick start = 0;
        Tick end = 0;
        float lowest = std::numeric_limits<float>::infinity();
        float highest = -std::numeric_limits<float>::infinity();
    };

    void judge_range(const PinBlock& block, std::size_t pin);
    void follow_pulses(const PinBlock& block);
    void judge_pulse(const PulseLevels& pulse);

    PanelInputs inputs_;
    std::vector<Gauge*> ranges_;
    Gauge* psig_level_ = nullptr;
    Gauge* psig_polarity_ = nullptr;
    Gauge* field_level_ = nullptr;
    Gauge* field_polarity_ = nullptr;
    std::vector<std::size_t> precharging_pins_;
    LogicWord pulse_bit_ = 0;
    double field_pulse_ticks_ = Finding::unlimited;  ///< a pulse that is longer is the once-a-field one
    double settle_ticks_ = 0;
    bool seen_idle_ = false;
    std::optional<PulseLevels> open_;
    std::deque<PulseLevels> precharges_;
    std::optional<bool> field_was_positive_;
};

}  // namespace paneldrive
