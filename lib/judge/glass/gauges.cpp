#include "judge/glass/gauges.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

/// In any unit; volts need the most.
constexpr double arithmetic_slack = float_error_volts;

std::string describe_window(const Panel& panel, Interval interval) {
    const std::string& enable = panel.pin(Role::enable);
    const std::string& precharge = panel.pin(Role::precharge);
    const std::string field = panel.has(Role::field) ? panel.pin(Role::field) : precharge + " (V)";
    const char* const enable_start = panel.enable_pulse_high ? "rise" : "fall";
    const char* const enable_end = panel.enable_pulse_high ? "fall" : "rise";
    using enum Interval;
    switch (interval) {
        case hck_skew: return "HCK1 to HCK2 skew";
        case hst_setup: return "HST set-up";
        case hst_hold: return "HST hold";
        case vst_setup: return "VST set-up";
        case vst_hold: return "VST hold";
        case enable_width: return enable + " width";
        case enable_start_to_edge: return fmt::format("{} {} to VCK", enable, enable_start);
        case edge_to_enable_end: return fmt::format("VCK to {} {}", enable, enable_end);
        case precharge_width: return precharge + " width";
        case precharge_start_to_edge: return precharge + " start to VCK";
        case edge_to_precharge_end: return fmt::format("VCK to {} end", precharge);
        case precharge_end_to_hst: return precharge + " end to HST";
        case field_width: return field + " width";
        case field_end_to_vst: return field + " end to VST";
        case field_end_to_precharge_end: return fmt::format("{} end to {} end", field, precharge);
        case enable_start_to_field_end: return fmt::format("{} {} to {} end", enable, enable_start, field);
        case field_end_to_enable_end: return fmt::format("{} end to {} {}", field, enable, enable_end);
    }
    return "";
}

}  // namespace

bool Gauge::measure(double value, Tick at) {
    measured_min = std::min(measured_min, value);
    measured_max = std::max(measured_max, value);
    const double allowed = tolerance + arithmetic_slack;
    const bool inside = value - min >= -allowed && max - value >= -allowed;
    const bool rounded = !inside && std::min(value - min, max - value) >= -(allowed + rounding);
    if (rounded && first_violation) return false;
    if (!inside && rounding > 0) {
        if (warns_only) first_violation.reset();  // a fault takes the place of the warning
        warns_only = rounded;
    }
    const int digits = std::abs(value) < 1e6 ? 7 : 10;  // so that a field's nanoseconds need no exponent
    require(inside, at, "{:.{}g} {}{}", value, digits, unit, rounded ? ", as the DAC rounds it" : "");
    return inside;
}

Finding Gauge::finding(double tick_hz) const {
    Finding row = *this;
    row.margin = std::min(measured_min - min, max - measured_max);
    if (row.margin < 0 && row.margin >= -arithmetic_slack) row.margin = 0;
    if (row.first_violation) {
        row.first_violation->time_s = static_cast<double>(violation_tick) / tick_hz;
        row.result = warns_only ? Verdict::warning : Verdict::fail;
    } else if (judged) {
        const bool undecided = row.margin < 0 || (tolerance > 0 && tolerance >= max - min);
        row.result = undecided ? Verdict::coarse : Verdict::pass;
    }
    return row;
}

Gauge* Gauges::add(Finding row, std::initializer_list<Role> roles, const Words& absent_analog) {
    row.absent_pins = absent_analog;
    for (const Role role : roles) {
        const bool twin_serves =
            role == Role::hck1 && inputs_.pins.has(Role::hck2) && std::ranges::count(roles, Role::hck2) == 0;
        if (inputs_.panel->has(role) && !inputs_.pins.has(role) && !twin_serves)
            row.absent_pins.push_back(inputs_.panel->pin(role));
    }
    if (row.unit == "ns") row.tolerance = resolution_ns();
    if (row.unit == "V") row.tolerance = errors_.probe_volts;
    return &rows.emplace_back(Gauge{std::move(row)});
}

Gauge* Gauges::add_level(Finding row, std::initializer_list<Role> roles, const Words& absent_analog) {
    Gauge* added = add(std::move(row), roles, absent_analog);
    added->rounding = errors_.rounding_volts;
    return added;
}

void Gauges::allow_resolution(double ticks) {
    double& so_far = inputs_.clock.resolution_ticks;
    if (so_far == 0 || ticks <= so_far) return;
    for (Gauge& row : rows) row.tolerance *= row.unit == "V" ? 1 : ticks / so_far;
    so_far = ticks;
}

void Gauges::add_window(Interval interval, std::initializer_list<Role> roles, bool optional) {
    const Panel& panel = *inputs_.panel;
    const Window* limits = panel.window(interval);
    if (limits == nullptr || !std::ranges::all_of(roles, [&](Role role) { return panel.has(role); })) return;
    Finding row{limits->symbol, describe_window(panel, interval), "ns", limits->min_ns, limits->max_ns};
    row.optional = optional;
    windows_.at(index_of(interval)) = add(row, roles);
}

void Gauges::measure(Interval interval, std::optional<Tick> from, std::optional<Tick> to) const {
    Gauge* row = window(interval);
    if (row == nullptr || !from || !to) return;
    const bool inside = row->measure(inputs_.ns_in(*to - *from), std::max(*from, *to));
    if (on_interval) on_interval({row->symbol, *from, *to, inside});
}

std::optional<Place> Gauges::locate(Tick tick) const {
    const std::deque<Tick>& starts = latest_field_starts;
    if (starts.empty()) return std::nullopt;
    // A line's pulses begin a little before its edge. How far at most is by judgement.
    constexpr double lead_ns = 3500;
    constexpr double lead_lines = 0.12;
    const double lead_ticks = std::min(inputs_.ticks_in(lead_ns), lead_lines * inputs_.line_ticks());
    const Tick shifted = tick + std::llround(lead_ticks);
    const auto after = std::upper_bound(starts.begin() + 1, starts.end(), shifted);
    const double line = std::floor(static_cast<double>(shifted - *std::prev(after)) / measured_line_ticks);
    return Place{fields - 1 - (starts.end() - after), std::llround(line)};
}

}  // namespace paneldrive
