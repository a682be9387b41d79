#include "judge/glass/pulse_judge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/error.hpp"

namespace paneldrive {

const PulseJudge::Pulse* PulseJudge::History::from(Tick time) const {
    const auto found = std::ranges::lower_bound(pulses, time, {}, &Pulse::end);
    return found == pulses.end() ? nullptr : &*found;
}

const PulseJudge::Pulse* PulseJudge::History::within(Tick start, Tick end) const {
    const Pulse* pulse = from(start);
    return pulse != nullptr && pulse->start <= end ? pulse : nullptr;
}

PulseJudge::PulseJudge(const PanelInputs& inputs, Gauges& gauges)
    : inputs_(inputs), gauges_(&gauges), field_pulse_(inputs.panel->field_pulse.value_or(FieldPulse{})) {
    using enum Interval;
    using enum Role;
    const Panel& panel = *inputs.panel;
    const auto add = [&](Interval interval, std::initializer_list<Role> roles, bool optional = false) {
        Gauge* finding = windows_.at(index_of(interval)) = gauges.add_window(interval, roles);
        if (finding != nullptr) finding->optional = optional;
    };
    add(enable_width, {enable});
    add(enable_start_to_edge, {enable, vck}, row(enable_width) == nullptr);
    add(edge_to_enable_end, {enable, vck}, row(enable_width) == nullptr);
    add(precharge_width, {precharge});
    add(precharge_start_to_edge, {precharge, vck});
    add(edge_to_precharge_end, {precharge, vck});
    add(precharge_end_to_hst, {precharge, hst, hck1});
    if (panel.field_pulse) {
        const Role carrier = panel.has(field) ? field : precharge;
        const bool optional = field_pulse_.wide_only;
        add(field_width, {carrier}, optional);
        add(field_end_to_vst, {carrier, vst, vck}, optional);
        add(field_end_to_precharge_end, {carrier, precharge}, optional);
        add(enable_start_to_field_end, {carrier, enable}, optional);
        add(field_end_to_enable_end, {carrier, enable}, optional);
        field_count_ =
            gauges.add({.symbol = "field pulse", .what = "one in every field", .optional = optional},
                       {carrier, vst, vck});
    }
    missing_ = gauges.add({"line pulses", "none missing, none doubled"}, {vck});
}

void PulseJudge::on_pins(Tick now, LogicWord word, LogicWord changed) {
    const LogicWord active = inputs_.pulsing(word);
    for (const auto& [role, history] :
         {std::pair(Role::enable, &enable_), {Role::precharge, &precharge_}, {Role::field, &field_}}) {
        const bool is_active = (active & bit_of(role)) != 0;
        if (changed == 0 && is_active) history->pulses.push_back({before_start, still_open});
        if ((changed & bit_of(role)) == 0) continue;
        if (is_active) {
            history->pulses.push_back({now, still_open});
        } else if (!history->pulses.empty()) {
            history->pulses.back().end = now;
        }
    }
    if ((changed & bit_of(Role::vck)) != 0) vck_.pulses.push_back({now, now});
}

void PulseJudge::on_vck(Tick /*now*/, std::int64_t /*edge*/, int row) {
    if (!vck_.pulses.empty()) vck_.pulses.back().selects_row = row >= 0;
}

void PulseJudge::on_quick_vck(Tick now, Tick /*previous_edge*/, bool /*gates_open*/) {
    quick_vck_.pulses.push_back({now, now});
}

void PulseJudge::on_start_pulse(Role role, const StartPulse& pulse) {
    (role == Role::hst ? hst_ : vst_).pulses.push_back({pulse.start, pulse.start});
}

Tick PulseJudge::lines(double count) const {
    return std::llround(count * inputs_.line_ticks());
}

std::optional<Tick> PulseJudge::nearest_real_edge(Tick time) const {
    if (vck_.pulses.empty()) return std::nullopt;
    const auto next = std::ranges::lower_bound(vck_.pulses, time, {}, &Pulse::start);
    const Tick after = next != vck_.pulses.end() ? next->start : still_open;
    const Tick before = next != vck_.pulses.begin() ? std::prev(next)->start : before_start;
    return after - time < time - before ? after : before;
}

/// The VCK edge of the line that starts near `time` or, on a line where VCK is held, where that edge was due.
std::optional<Tick> PulseJudge::edge_near(Tick time) const {
    const auto nearest = nearest_real_edge(time);
    if (!nearest || std::abs(*nearest - time) <= lines(0.5 + inputs_.panel->raster_tolerance)) return nearest;
    const auto next = std::ranges::lower_bound(vck_.pulses, time, {}, &Pulse::start);
    if (next == vck_.pulses.end() || next == vck_.pulses.begin() || !std::prev(next)->selects_row)
        return std::nullopt;
    const Tick before = std::prev(next)->start;
    const Tick after = next->start;
    const auto span = static_cast<double>(after - before);
    const double line = span / std::round(span / inputs_.line_ticks());
    return before + std::llround(std::round(static_cast<double>(time - before) / line) * line);
}

bool PulseJudge::is_field_pulse(const Pulse& on_precharge_pin) const {
    if (!field_pulse_.on_precharge_pin) return false;
    if (inputs_.pins.has(Role::field))
        return field_.within(on_precharge_pin.start, on_precharge_pin.end) != nullptr;
    return inputs_.ns_in(on_precharge_pin.end - on_precharge_pin.start) > row(Interval::field_width)->min / 2;
}

bool PulseJudge::encloses_field_end(const Pulse& enable) const {
    if (row(Interval::enable_start_to_field_end) == nullptr) return false;
    const bool own_pin = inputs_.panel->has(Role::field);
    // Without the pulse's pin, a long time with the gates off in blanking is taken to be for it.
    if (!inputs_.pins.has(own_pin ? Role::field : Role::precharge)) {
        const Pulse* edge = vck_.from(enable.start - lines(1));
        return enable.end - enable.start > lines(0.5) && (edge == nullptr || !edge->selects_row);
    }
    for (const Pulse* pulse = (own_pin ? field_ : precharge_).from(enable.start);
         pulse != nullptr && pulse->end <= enable.end;
         pulse = (own_pin ? field_ : precharge_).from(pulse->end + 1)) {
        if (own_pin || is_field_pulse(*pulse)) return true;
    }
    return false;
}

void PulseJudge::judge_enable(const Pulse& pulse) {
    if (encloses_field_end(pulse)) return;
    const bool steps_first = inputs_.panel->vck_steps_on_dropped_line;
    // A pulse that comes on every line also comes where VCK is held, and has no real edge there.
    const bool drops_line = row(Interval::enable_width) == nullptr || pulse.end - pulse.start > lines(0.75);
    if (const auto edge = steps_first && drops_line ? nearest_real_edge(pulse.start) : edge_near(pulse.start))
        gauges_->measure(row(Interval::enable_start_to_edge), pulse.start, *edge);
    if (quick_vck_.within(pulse.start, pulse.end) != nullptr) return;  // it lasts as long as the band needs
    if (const auto edge = edge_near(pulse.end))
        gauges_->measure(row(Interval::edge_to_enable_end), *edge, pulse.end);
    // Through dropped lines the gates stay off for whole lines more, with one VCK edge: on the first or the
    // last.
    Tick start = pulse.start;
    if (pulse.end - start > lines(0.75) && inputs_.panel->pulse_elimination) {
        if (!inputs_.pins.has(Role::vck)) return;
        const auto first = edge_near(start);
        const auto last = edge_near(pulse.end);
        const Tick held_from = steps_first ? start + lines(0.25) : start - lines(0.25);
        if (last && vck_.within(held_from, steps_first ? *last : *last - 1) == nullptr) {
            if (!first) return;  // the capture began in mid-field, so the row is not known
            start += *last - *first;
        }
        // Before the first VST, a line on which VCK is held has no known edge.
        const bool ends_held =
            steps_first && first && vck_.within(held_from, pulse.end + lines(0.25)) == nullptr;
        if (!last && (ends_held || pulse.end + lines(1) > now_)) return;
    }
    gauges_->measure(row(Interval::enable_width), start, pulse.end);
}

void PulseJudge::judge_precharge(const Pulse& pulse) {
    if (is_field_pulse(pulse)) {
        if (!inputs_.panel->has(Role::field)) judge_field(pulse);
        return;
    }
    gauges_->measure(row(Interval::precharge_width), pulse.start, pulse.end);
    if (const auto edge = edge_near(pulse.start))
        gauges_->measure(row(Interval::precharge_start_to_edge), pulse.start, *edge);
    if (const auto edge = edge_near(pulse.end))
        gauges_->measure(row(Interval::edge_to_precharge_end), *edge, pulse.end);
    if (const Pulse* hst = hst_.within(pulse.start, pulse.end + lines(0.5)))
        gauges_->measure(row(Interval::precharge_end_to_hst), pulse.end, hst->start);
}

void PulseJudge::judge_field(const Pulse& pulse) {
    using enum Interval;
    if (field_count_ == nullptr) return;
    ++field_pulses_;
    gauges_->measure(row(field_width), pulse.start, pulse.end);
    const auto require = [&](bool holds, Role role, const char* missing) {
        const bool visible = inputs_.pins.has(role) && (role != Role::vst || inputs_.sees_rows()) &&
                             pulse.end + lines(5) <= now_;
        if (visible)
            field_count_->require(holds, pulse.end,
                                  [&] { return fmt::format("{} {}", inputs_.panel->pin(role), missing); });
        return holds;
    };
    if (const Pulse* vst = vst_.from(pulse.start);
        row(field_end_to_vst) != nullptr && require(vst != nullptr, Role::vst, "does not follow it")) {
        gauges_->measure(row(field_end_to_vst), pulse.end, vst->start);
    }
    if (const Pulse* next = precharge_.from(pulse.end - lines(0.5));
        next != nullptr && next->end != still_open) {
        gauges_->measure(row(field_end_to_precharge_end), pulse.end, next->end);
    }
    if (const Pulse* off = enable_.within(pulse.end, pulse.end);
        row(enable_start_to_field_end) != nullptr &&
        require(off != nullptr, Role::enable, "does not turn the gates off at its end")) {
        gauges_->measure(row(enable_start_to_field_end), std::max<Tick>(off->start, 0), pulse.end);
        if (off->end != still_open) gauges_->measure(row(field_end_to_enable_end), pulse.end, off->end);
    }
    if (inputs_.panel->has(Role::field) && field_pulse_.on_precharge_pin) {
        const auto slack = static_cast<Tick>(std::ceil(inputs_.clock.resolution_ticks));
        const Pulse* cover = precharge_.from(pulse.end - slack);
        require(cover != nullptr && cover->start <= pulse.start + slack, Role::precharge,
                "does not also carry this pulse");
    }
}

/// In blanking a driver may leave a pulse out for many lines, but not for one alone.
void PulseJudge::judge_line(const Pulse& edge) {
    if (edge.start < lines(0.25) || edge.start + lines(1.25) > now_) return;
    const auto require = [&](const History& history, Role role, double from_lines, double to_lines) {
        const auto pulse_on = [&](int line) {
            return history.within(edge.start + lines(line + from_lines), edge.start + lines(line + to_lines));
        };
        const Pulse* pulse = pulse_on(0);
        const bool expected = edge.selects_row || (pulse_on(-1) != nullptr && pulse_on(1) != nullptr);
        const std::string& pin = inputs_.panel->pin(role);
        missing_->require(pulse != nullptr || !expected, edge.start,
                          [&] { return fmt::format("no {} pulse", pin); });
        const bool doubled = role == Role::hst && pulse != nullptr &&
                             history.within(pulse->start + 1, edge.start + lines(to_lines)) != nullptr;
        missing_->require(!doubled, edge.start, [&] { return fmt::format("a second {} pulse", pin); });
    };
    if (inputs_.pins.has(Role::enable) && row(Interval::enable_width) != nullptr)
        require(enable_, Role::enable, -0.25, 0.25);
    if (inputs_.pins.has(Role::precharge)) require(precharge_, Role::precharge, -0.25, 0.25);
    if (inputs_.sees_scans()) require(hst_, Role::hst, 0, 0.95);
}

void PulseJudge::judge_vst(const Pulse& pulse) {
    const int pulses = std::exchange(field_pulses_, 0);
    if (field_count_ == nullptr || !field_count_->absent_pins.empty()) return;
    ++vst_count_;
    // The input may begin in, or after, the first field's pulse.
    if (vst_count_ == 1 && pulses == 0) return;
    const int expected = field_pulse_.wide_only ? field_pulses_before_.value_or(std::min(pulses, 1)) : 1;
    field_pulses_before_ = expected;
    if (pulses > 0 || expected > 0)
        field_count_->require(pulses == expected, pulse.start,
                              [&] { return fmt::format("{} before this VST, not {}", pulses, expected); });
}

void PulseJudge::advance(Tick now, bool at_end) {
    now_ = now;
    const Tick ripe = at_end ? now : now - lines(5) - std::llround(inputs_.ticks_in(50'000));
    const std::array<std::pair<History*, void (PulseJudge::*)(const Pulse&)>, 5> judges{
        {{&enable_, &PulseJudge::judge_enable},
         {&precharge_, &PulseJudge::judge_precharge},
         {&field_, &PulseJudge::judge_field},
         {&vck_, &PulseJudge::judge_line},
         {&vst_, &PulseJudge::judge_vst}}};
    const auto next_end = [](const auto& judge) {
        const History& history = *judge.first;
        return history.judged < history.pulses.size() ? history.pulses[history.judged].end : still_open;
    };
    while (true) {
        const auto& [history, judge] = *std::ranges::min_element(judges, {}, next_end);
        if (history->judged == history->pulses.size() || history->pulses[history->judged].end > ripe) break;
        const Pulse& pulse = history->pulses[history->judged++];
        if (pulse.start != before_start) (this->*judge)(pulse);
    }
    hst_.judged = hst_.pulses.size();
    quick_vck_.judged = quick_vck_.pulses.size();
    const Tick stale = ripe - lines(10);
    for (History* history : {&enable_, &precharge_, &field_, &hst_, &vst_, &vck_, &quick_vck_}) {
        std::vector<Pulse>& pulses = history->pulses;
        const auto done = std::min(std::ranges::lower_bound(pulses, stale, {}, &Pulse::end) - pulses.begin(),
                                   static_cast<std::ptrdiff_t>(history->judged));
        pulses.erase(pulses.begin(), pulses.begin() + done);
        history->judged -= done;
    }
}

}  // namespace paneldrive
