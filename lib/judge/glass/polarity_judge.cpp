#include "judge/glass/polarity_judge.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "judge/glass/search_kernels.hpp"

namespace paneldrive {

PolarityJudge::PolarityJudge(const PanelInputs& inputs, Gauges& gauges)
    : inputs_(inputs),
      pins_(inputs.panel->video_pins.size()),
      signs_(inputs.mode->rows * pins_),
      lowest_volts_(pins_),
      highest_volts_(pins_) {
    using enum Role;
    const Panel& panel = *inputs.panel;
    for (std::size_t pin = 0; pin < pins_; ++pin) {
        polarity_.push_back(gauges.add(
            {.symbol = "polarity",
             .what = panel.video_pins[pin] +
                     (inputs.inversion == Inversion::by_row ? " by row and by field" : " by field alone"),
             .absent_pins = inputs.absent_analog(pin, 1)},
            {hst, hck1, vst, vck}));
    }

    const auto add = [&](const char* symbol, const char* what, double min, double max) {
        return gauges.add_level({.symbol = symbol,
                                 .what = what,
                                 .unit = "V",
                                 .min = min,
                                 .max = max,
                                 .absent_pins = inputs.absent_analog(0, pins_)},
                                {hst, hck1, vst, vck});
    };
    centre_ = add("VVC", "centre of black in blanking", panel.centre.min_volts, panel.centre.max_volts);
    if (panel.least_amplitude_volts > 0)
        whitest_ =
            add("VsigL", "amplitude of the whitest dot", panel.least_amplitude_volts, Finding::unlimited);
}

/// Blanking is at one amplitude in both polarities, so two lines of it show the centre.
void PolarityJudge::judge_centre(const RowScan& scan) {
    const auto middle = scan.volts.subspan(scan.groups / 2 * pins_, pins_);
    for (std::size_t pin = 0; pin < blanking_volts_.size(); ++pin) {
        if (blanking_volts_[pin] * middle[pin] >= 0) continue;
        centre_->measure(inputs_.panel->centre.typical_volts + (blanking_volts_[pin] + middle[pin]) / 2,
                         scan.start);
    }
    blanking_volts_.assign(middle.begin(), middle.end());
}

void PolarityJudge::judge_pin(const RowScan& scan, std::size_t pin) {
    // Nearer to VVC than the centre's own tolerance, a voltage has no polarity to speak of.
    const double clear_volts = inputs_.panel->centre.max_volts - inputs_.panel->centre.typical_volts + 0.05;
    const float lowest = lowest_volts_[pin];
    const float highest = highest_volts_[pin];
    const bool positive = highest > clear_volts;
    const bool negative = lowest < -clear_volts;
    const std::int8_t sign = positive == negative ? 0 : positive ? 1 : -1;
    std::int8_t& before = signs_[scan.row * pins_ + pin];
    Gauge& row = *polarity_[pin];
    row.require(!(positive && negative), scan.start,
                [&] { return fmt::format("both polarities in row {}", scan.row); });
    const bool by_row = inputs_.inversion == Inversion::by_row;
    const int row_before = scan.row == last_row_ + 1 ? signs_[last_row_ * pins_ + pin] : 0;
    row.require(sign * row_before != (by_row ? 1 : -1), scan.start, [&] {
        return fmt::format("row {} {} the polarity of the row before", scan.row, by_row ? "has" : "lacks");
    });
    row.require(sign == 0 || scan.row == last_row_ || sign != before, scan.start,
                [&] { return fmt::format("row {} keeps its polarity from the field before", scan.row); });
    before = sign;
    if (whitest_ != nullptr && !(positive && negative))
        whitest_->measure(std::max({0.0F, lowest, -highest}), scan.start);
}

void PolarityJudge::on_scan(const RowScan& scan) {
    if (finished_ || scan.groups == 0) return;

    if (scan.row < 0 && last_row_ >= 0 && scan.groups == inputs_.mode->groups) judge_centre(scan);
    if (scan.groups_written == 0) return;
    blanking_volts_.clear();
    // Without the enable pin, a dropped line cannot be told from a second write; the first one counts.
    if (scan.row == last_row_ && !inputs_.pins.has(Role::enable)) return;
    kernels::find_extremes(scan.volts.first(scan.groups * pins_), lowest_volts_, highest_volts_);
    for (std::size_t pin = 0; pin < pins_; ++pin) {
        if (inputs_.pins.has_analog(pin)) judge_pin(scan, pin);
    }
    last_row_ = scan.row;
}

void PolarityJudge::on_picture(std::span<const float> /*dots*/) {
    if (!finished_ && first_signs_.empty()) first_signs_ = signs_;
}

std::string PolarityJudge::seam_fault() const {
    for (std::size_t i = 0; i < first_signs_.size(); ++i) {
        if (first_signs_[i] == 0 || first_signs_[i] != signs_[i]) continue;
        return fmt::format("{} keeps its polarity on row {} from the last field to the first",
                           inputs_.panel->video_pins[i % pins_], i / pins_);
    }
    return "";
}

}  // namespace paneldrive
