// The checks of the DC that a stream leaves on the dots.
#pragma once

#include "core/record/description.hpp"
#include "judge/glass/dc_meter.hpp"
#include "judge/glass/gauges.hpp"

namespace paneldrive {

inline bool is_dc(const Finding& row) {
    return row.symbol.starts_with("DC");
}

/// Judges every dot's mean over the whole input, and over any ten seconds of it. A mean over the panel's
/// limit is a violation in a still, and where the description promises it. Elsewhere it is a warning.
class DcJudge : public GlassObserver {
public:
    DcJudge(const PanelInputs& inputs, bool still, DcPromise promise, Gauges& gauges);

    void on_scan(const RowScan& scan) override { now_ = scan.start; }
    void on_picture(std::span<const float> dots) override;
    /// Takes no more fields, and judges the whole.
    void finish(Tick now);

private:
    DcMeter meter_;
    Gauge* whole_;
    Gauge* ten_seconds_;
    bool still_;
    bool measures_;
    Tick now_ = 0;
};

}  // namespace paneldrive
