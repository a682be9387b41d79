// The checks of HCK, HST and VST.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// Judges HCK, and both start pulses against their clocks.
class ClockJudge : public GlassObserver {
public:
    ClockJudge(const PanelInputs& inputs, Gauges& gauges);

    void feed(const PinBlock& block);
    void on_start_pulse(Role role, const StartPulse& pulse) override;
    void on_scan(const RowScan& scan) override;

private:
    struct StartRows {
        Gauge* setup = nullptr;
        Gauge* hold = nullptr;
        Gauge* phase = nullptr;
    };

    bool skip_if_uneventful(const PinBlock& block);

    PanelInputs inputs_;
    std::vector<std::int32_t> edge_storage_;
    Gauges* gauges_;
    StartRows horizontal_;
    StartRows vertical_;
    Gauge* skew_;
    Gauge* frequency_;
    Gauge* half_period_;
    Gauge* glitch_;
    std::optional<LogicWord> clocks_;  ///< as they last were
    std::optional<Tick> last_edge_;
    std::optional<Tick> equal_since_;
    Tick shortest_ = INT64_MAX;
    Tick widest_skew_ = -1;
};

}  // namespace paneldrive
