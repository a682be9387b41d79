#include "judge/glass/level_judge.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"
#include "judge/glass/search_kernels.hpp"

namespace paneldrive {

LevelJudge::LevelJudge(const PanelInputs& inputs, Gauges& gauges) : inputs_(inputs) {
    const Panel& panel = *inputs.panel;
    const Words pins = panel.analog_pins();
    const std::size_t first_precharging = panel.psig ? pins.size() - 1 : 0;
    const Words absent = inputs.absent_analog(first_precharging, pins.size() - first_precharging);
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
        ranges_.push_back(gauges.add({"Vsig", pins[pin] + " range", "V", panel.min_volts, panel.max_volts}));
        ranges_.back()->absent_pins = inputs.absent_analog(pin, 1);
        if (pin >= first_precharging && inputs.pins.has_analog(pin)) precharging_pins_.push_back(pin);
    }
    const auto add_level = [&](const char* symbol, std::string what, const VoltRange& range, Role role,
                               bool optional) {
        return gauges.add_level({.symbol = symbol,
                                 .what = std::move(what),
                                 .unit = "V",
                                 .min = range.min_volts,
                                 .max = range.max_volts,
                                 .absent_pins = absent,
                                 .optional = optional},
                                {role});
    };
    if (panel.psig && panel.has(Role::precharge)) {
        psig_level_ =
            add_level("Vpsig", "PSIG amplitude in precharge", panel.psig->amplitude, Role::precharge, false);
        psig_polarity_ = gauges.add(
            {.symbol = "PSIG polarity", .what = "steady, and right for the row", .absent_pins = absent},
            {Role::precharge});
        settle_ticks_ = inputs.ticks_in(panel.psig->settle_ns);
        pulse_bit_ = bit_of(Role::precharge);
    }
    if (panel.field_pulse) {
        const Role carrier = panel.field_pulse->on_precharge_pin ? Role::precharge : Role::field;
        const bool optional = panel.field_pulse->wide_only;
        field_level_ =
            add_level("VpsigBK", "black in the field pulse", panel.field_pulse->amplitude, carrier, optional);
        field_polarity_ = gauges.add({.symbol = "black polarity",
                                      .what = "steady, and alternating by field",
                                      .absent_pins = absent,
                                      .optional = optional},
                                     {carrier});
        field_pulse_ticks_ = inputs.ticks_in(panel.windows.at(Interval::field_width).min_ns / 2);
        pulse_bit_ |= bit_of(carrier);
    }
}

void LevelJudge::judge_range(const PinBlock& block, std::size_t pin) {
    const std::vector<float>& volts = block.volts.at(pin);
    Gauge& row = *ranges_[pin];
    if (kernels::all_within(volts, static_cast<float>(row.measured_min),
                            static_cast<float>(row.measured_max)))
        return;
    for (std::size_t i = 0; i < volts.size(); ++i) {
        if (!(volts[i] >= row.measured_min && volts[i] <= row.measured_max))
            row.measure(volts[i], block.tick(i));
    }
}

void LevelJudge::feed(const PinBlock& block) {
    for (std::size_t pin = 0; pin < ranges_.size(); ++pin) judge_range(block, pin);
    const double stale = static_cast<double>(block.tick(0)) - 2 * inputs_.line_ticks();
    while (!precharges_.empty() && static_cast<double>(precharges_.front().end) < stale)
        precharges_.pop_front();
    if (!precharging_pins_.empty()) follow_pulses(block);
}

void LevelJudge::follow_pulses(const PinBlock& block) {
    const auto watched = static_cast<LogicWord>(pulse_bit_ & inputs_.pins.logic);
    const auto idle = static_cast<LogicWord>(inputs_.pulsing(0) & watched);
    const auto centre = static_cast<float>(inputs_.panel->centre.typical_volts);
    for (std::size_t i = 0; i < block.size(); ++i) {
        if ((block.logic[i] & watched) == idle) {
            seen_idle_ = true;
            if (!open_) {
                i = kernels::find_change(block.logic, i, watched, idle) - 1;
                continue;
            }
            open_->end = block.tick(i);
            judge_pulse(*open_);
            open_.reset();
        } else if (seen_idle_) {
            if (!open_) open_ = PulseLevels{block.tick(i)};
            // The last sample counts even if it began before the level had to settle.
            const Tick until =
                i + 1 < block.size() && !block.ticks.empty() ? block.ticks[i + 1] - 1 : block.tick(i);
            if (static_cast<double>(until - open_->start) < settle_ticks_) continue;
            for (const std::size_t pin : precharging_pins_) {
                open_->lowest = std::min(open_->lowest, block.volts[pin][i] - centre);
                open_->highest = std::max(open_->highest, block.volts[pin][i] - centre);
            }
        }
    }
}

void LevelJudge::judge_pulse(const PulseLevels& pulse) {
    if (pulse.lowest > pulse.highest) return;
    const bool once_a_field = static_cast<double>(pulse.end - pulse.start) > field_pulse_ticks_;
    Gauge* level = once_a_field ? field_level_ : psig_level_;
    Gauge* polarity = once_a_field ? field_polarity_ : psig_polarity_;
    if (level == nullptr) return;
    const bool positive = pulse.lowest > 0;
    level->measure(std::abs(pulse.lowest), pulse.start);
    level->measure(std::abs(pulse.highest), pulse.start);
    polarity->require(positive == (pulse.highest > 0), pulse.start,
                      [] { return "it changes during the pulse"; });
    if (once_a_field) {
        polarity->require(field_was_positive_ != positive, pulse.start,
                          [] { return "the same as in the field before"; });
        field_was_positive_ = positive;
    } else {
        precharges_.push_back(pulse);
    }
}

void LevelJudge::on_scan(const RowScan& scan) {
    constexpr float clear_volts = 0.25F;
    const auto& psig = inputs_.panel->psig;
    const auto next = std::ranges::upper_bound(precharges_, scan.start, {}, &PulseLevels::end);
    if (!psig || scan.groups_written == 0 || next == precharges_.begin()) return;
    const PulseLevels& pulse = *std::prev(next);
    if (static_cast<double>(scan.start - pulse.end) > inputs_.line_ticks() / 2) return;
    const float expected_sign = (pulse.lowest > 0) != psig->opposite ? 1 : -1;
    const std::size_t pins = inputs_.panel->video_pins.size();
    for (std::size_t pin = 0; pin < pins; ++pin) {
        const float volts = scan.volts[scan.groups / 2 * pins + pin];
        psig_polarity_->require(volts * expected_sign > -clear_volts, scan.start, [&] {
            return fmt::format("the wrong polarity for {} on row {}", inputs_.panel->video_pins[pin],
                               scan.row);
        });
    }
}

}  // namespace paneldrive
