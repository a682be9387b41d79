// The checks of the enable, precharge and once-a-field pulses.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// Judges the enable, precharge and once-a-field pulses against the edges around them, and looks for
/// missing ones. It keeps the last few milliseconds, and judges each event some lines after it.
class PulseJudge : public GlassObserver {
public:
    PulseJudge(const PanelInputs& inputs, Gauges& gauges);

    void on_pins(Tick now, LogicWord word, LogicWord changed) override;
    void on_start_pulse(Role role, const StartPulse& pulse) override;
    void on_vck(Tick now, std::int64_t edge, int row) override;
    void on_quick_vck(Tick now, Tick previous_edge, bool gates_open) override;
    /// Judges what is old enough at `now`; at the end of the input, all that can be judged.
    void advance(Tick now, bool at_end);

private:
    static constexpr Tick before_start = INT64_MIN / 4;
    static constexpr Tick still_open = INT64_MAX / 4;

    struct Pulse {
        Tick start = 0;
        Tick end = 0;
        bool selects_row = false;  ///< for a VCK edge, which is kept as a pulse of no length
    };

    /// In time order. The first `judged` are done with.
    struct History {
        std::vector<Pulse> pulses;
        std::size_t judged = 0;

        /// The first that ends at or after `time`, or null.
        [[nodiscard]] const Pulse* from(Tick time) const;
        /// The first that overlaps the span, or null.
        [[nodiscard]] const Pulse* within(Tick start, Tick end) const;
    };

    [[nodiscard]] Gauge* row(Interval interval) const { return windows_.at(index_of(interval)); }
    [[nodiscard]] Tick lines(double count) const;
    [[nodiscard]] std::optional<Tick> edge_near(Tick time) const;
    [[nodiscard]] std::optional<Tick> nearest_real_edge(Tick time) const;
    [[nodiscard]] bool is_field_pulse(const Pulse& on_precharge_pin) const;
    [[nodiscard]] bool encloses_field_end(const Pulse& enable) const;

    void judge_enable(const Pulse& pulse);
    void judge_precharge(const Pulse& pulse);
    void judge_field(const Pulse& pulse);
    void judge_line(const Pulse& edge);
    void judge_vst(const Pulse& pulse);

    PanelInputs inputs_;
    Gauges* gauges_;
    FieldPulse field_pulse_;
    std::array<Gauge*, interval_spelling.names.size()> windows_{};
    Gauge* missing_;
    Gauge* field_count_ = nullptr;
    History enable_;
    History precharge_;
    History field_;
    History hst_;
    History vst_;
    History vck_;
    History quick_vck_;
    Tick now_ = 0;
    int field_pulses_ = 0;  ///< since the last VST
    int vst_count_ = 0;
    std::optional<int> field_pulses_before_;
};

}  // namespace paneldrive
