#include "judge/glass/dc_judge.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {

DcJudge::DcJudge(const PanelInputs& inputs, bool still, DcPromise promise, Gauges& gauges)
    : meter_(inputs.mode->field_seconds()), still_(still) {
    using enum Role;
    const Panel& panel = *inputs.panel;
    const Words absent = inputs.absent_analog(0, panel.video_pins.size());
    measures_ = absent.size() < panel.video_pins.size() && inputs.sees_scans();
    const auto add = [&](const char* symbol, const char* what, bool promised) {
        Gauge* row = gauges.add(
            {.symbol = symbol, .what = what, .unit = "V", .max = panel.dc_limit_volts, .absent_pins = absent},
            {hst, hck1, vst, vck});
        row->warns_only = !still && !promised;
        return row;
    };
    whole_ = add("DC", "worst mean of any dot", promise == DcPromise::loop);
    ten_seconds_ = add("DC 10 s", "the same over any ten seconds", promise != DcPromise::none);
}

void DcJudge::on_picture(std::span<const float> dots) {
    if (!measures_) return;
    const bool ends_pair = meter_.add_field(dots);
    if (!ends_pair) return;
    if (still_) whole_->measure(meter_.worst_of_pair_volts(dots), now_);
    if (const auto volts = meter_.worst_of_window_volts()) ten_seconds_->measure(*volts, now_);
}

void DcJudge::finish(Tick now) {
    measures_ = false;
    if (meter_.pairs() == 0) return;
    const double whole_volts =
        std::abs(std::ranges::max(meter_.means_volts(), {}, [](float mean) { return std::abs(mean); }));
    if (!still_) whole_->measure(whole_volts, now);
    const std::optional<double> window_volts = meter_.worst_of_last_window_volts();
    // A shorter stream fills ten seconds only in a loop, so the promise for a loop is the one that counts.
    if (!window_volts) ten_seconds_->warns_only = whole_->warns_only;
    ten_seconds_->measure(window_volts.value_or(whole_volts), now);
}

}  // namespace paneldrive
