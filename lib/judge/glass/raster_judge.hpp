// The checks of lines, fields, rows and static pins.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// Judges the lines and fields: their length, that every row is written once, and the static pins.
class RasterJudge : public GlassObserver {
public:
    RasterJudge(const PanelInputs& inputs, Gauges& gauges);

    void on_pins(Tick now, LogicWord word, LogicWord changed) override;
    void on_vck(Tick now, std::int64_t edge, int row) override;
    void on_quick_vck(Tick now, Tick previous_edge, bool gates_open) override;
    void on_field_start(Tick edge_0) override;
    void on_scan(const RowScan& scan) override;
    /// Notices a VST that is overdue.
    void advance(Tick now);

    [[nodiscard]] std::int64_t fields() const { return fields_; }
    /// For a time in the last few fields, or before the first. Empty until there has been a VST.
    [[nodiscard]] std::optional<Place> locate(Tick tick) const;

private:
    void judge_static_pins(Tick now, LogicWord word, LogicWord changed);

    PanelInputs inputs_;
    Gauge* line_;
    Gauge* field_;
    Gauge* rows_;
    Gauge* band_step_ = nullptr;
    Gauge* static_pins_;
    std::optional<Tick> last_vck_;
    int row_ = -1;
    Tick row_start_ = 0;
    int row_writes_ = 0;
    std::int64_t fields_ = 0;
    std::deque<Tick> field_starts_;
    double measured_line_ticks_;
};

}  // namespace paneldrive
