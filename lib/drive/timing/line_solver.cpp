#include "drive/timing/solver_steps.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {
namespace {

constexpr double line_rate_tolerance = 0.002;
/// HCK runs on through black after the last group, so that a wrong lead only moves the picture. It stops
/// after a whole period, so one fewer edge than this is sure.
constexpr int guard_edges = 4;

/// A pulse around the VCK edge at 0. Any two of its three windows fix it; with all three they must agree.
SampleSpan place_pulse(const SampledWindows& windows, Interval start_to_edge, Interval edge_to_end,
                       Interval width_interval) {
    const auto before = windows.find(start_to_edge);
    const auto after = windows.find(edge_to_end);
    const auto width = windows.find(width_interval, 1);
    if (!width) return {before ? -before->best : 0, after ? after->best : 0};
    if (!before) return {(after ? after->best : 0) - width->best, after ? after->best : 0};
    if (!after) return {-before->best, width->best - before->best};
    const std::int64_t least = std::max(before->least, width->least - after->most);
    const std::int64_t most = std::min(before->most, width->most - after->least);
    if (least > most)
        windows.refuse(width_interval,
                       "cannot be met together with the windows for the pulse's start and end");
    const std::int64_t lead = std::clamp(before->best, least, most);
    return {-lead, std::clamp(after->best, width->least - lead, width->most - lead)};
}

SampleSpan moved(SampleSpan span, std::int64_t by) {
    return {span.start + by, span.end + by};
}

/// Where HST rises on early rows, if the datasheet ties that to the precharge pulse. Both kinds of row must
/// fit that window; what of their shift does not is taken up by moving the pulse of the late rows.
std::optional<std::int64_t> tie_hst_to_precharge(const SampledWindows& windows, LinePlan& line) {
    const auto gap = windows.find(Interval::precharge_end_to_hst);
    if (!gap) return std::nullopt;
    const std::int64_t excess = std::max<std::int64_t>(0, line.late_shift - (gap->most - gap->least));
    if (excess > 0) {
        const auto end = windows.find(Interval::edge_to_precharge_end);
        if (!end || end->most - end->least < excess || windows.find(Interval::precharge_start_to_edge)) {
            windows.refuse(Interval::precharge_end_to_hst,
                           "cannot be met on both the shifted and the unshifted rows");
        }
        line.precharge[0] =
            moved(line.precharge[0], std::min<std::int64_t>(0, end->most - excess - line.precharge[0].end));
        line.precharge[1] = moved(line.precharge[0], excess);
    }
    const std::int64_t shift = line.late_shift - excess;
    return line.precharge[0].end + std::clamp(gap->best - shift / 2, gap->least, gap->most - shift);
}

LinePlan solve_with_clock(const Panel& panel, const Mode& mode, const Drive& drive,
                          const SampledWindows& windows, LinePlan line) {
    const std::int64_t half = line.half_period;
    const SampleCounts setup = windows.get(Interval::hst_setup, 1);
    const SampleCounts hold = windows.get(Interval::hst_hold, -half);  // it must last until edge 0
    if (setup.least >= 2 * half) windows.refuse(Interval::hst_setup, "is longer than an HCK period");
    if (hold.least >= 2 * half) windows.refuse(Interval::hst_hold, "is longer than an HCK period");
    line.hst_setup = std::min(setup.best, 2 * half - 1);
    line.hst_hold = std::min(hold.best, std::max(half, hold.least));
    line.late_shift = std::llround(
        std::ceil(panel.row_shift_dots / panel.dots_per_group() * static_cast<double>(half) - 0.5));

    // First from the VCK edge...
    using enum Interval;
    if (panel.has(Role::enable))
        line.enable = place_pulse(windows, enable_start_to_edge, edge_to_enable_end, enable_width);
    line.enable_every_line = panel.has(Role::enable) && panel.window(enable_width) != nullptr;
    std::optional<std::int64_t> hst_rise;
    if (panel.has(Role::precharge)) {
        line.precharge.fill(
            place_pulse(windows, precharge_start_to_edge, edge_to_precharge_end, precharge_width));
        hst_rise = tie_hst_to_precharge(windows, line);
    }
    line.switch_at = line.precharge[0].start - line.psig_lead;
    const std::int64_t skew = std::llround(std::ceil(windows.samples_in(drive.most_skew_ns)));
    line.margin = half + skew;
    line.vck_at = line.margin - std::min<std::int64_t>({0, line.enable.start, line.switch_at});
    const std::int64_t gates_open = std::max<std::int64_t>({0, line.enable.end, line.precharge[1].end}) + 1;
    const std::int64_t room = line.samples - line.margin - line.vck_at;
    const std::int64_t scan =
        line.hst_setup + line.late_shift + (panel.group_lead + mode.groups - 1 + guard_edges) * half;
    // Centred in the line, which leaves the most room for a video delay, and where it would be without a rig.
    const std::int64_t rise = hst_rise.value_or(std::min((gates_open + room - scan) / 2 + skew, room - scan));
    if (rise < gates_open || rise + scan > room) {
        fail<Unsolvable>("fHCK of {:.4g} MHz leaves no room for {} groups between the pulses of a line",
                         static_cast<double>(windows.rate_hz()) / static_cast<double>(2 * half) / 1e6,
                         mode.groups);
    }

    // ...then from the line's start.
    line.first_hck_edge = line.vck_at + rise + line.hst_setup;
    line.switch_at += line.vck_at;
    line.enable = moved(line.enable, line.vck_at);
    for (SampleSpan& pulse : line.precharge) pulse = moved(pulse, line.vck_at);

    const std::int64_t earliest = line.margin - (line.first_hck_edge + (panel.group_lead - 1) * half);
    const std::int64_t latest = room - rise - scan + (guard_edges - 1) * half;
    if (line.video_delay < earliest || line.video_delay > latest) {
        fail<Unsolvable>(
            "a video delay of {:g} ns moves the picture out of its line, which allows {:.0f} to {:.0f} ns",
            panel.video_delay_ns, static_cast<double>(earliest) / windows.samples_in(1),
            static_cast<double>(latest) / windows.samples_in(1));
    }
    return line;
}

}  // namespace

LinePlan solve_line(const Panel& panel, const Mode& mode, const Drive& drive, const SampledWindows& windows) {
    const auto rate_hz = static_cast<double>(windows.rate_hz());
    const auto hck_error = [&](std::int64_t half) {
        return std::abs(rate_hz / static_cast<double>(2 * half) / panel.hck_hz - 1);
    };
    // Two samples a group are the fewest that hold it steady around its edge.
    const std::int64_t fewest = drive.phase == Phase::delay ? std::max(2, panel.dots_per_group()) : 2;
    std::vector<std::int64_t> halves;
    for (std::int64_t half = fewest; static_cast<double>(half) <= rate_hz / panel.hck_hz; ++half) {
        if (hck_error(half) <= panel.hck_tolerance + 1e-12) halves.push_back(half);
    }
    if (halves.empty()) {
        fail<Unsolvable>("fHCK ({:g} MHz +-{:g} %) has no half period of {} or more whole samples{}",
                         panel.hck_hz / 1e6, panel.hck_tolerance * 100, fewest,
                         drive.phase == Phase::delay ? ", which --phase delay needs" : "");
    }
    std::ranges::stable_sort(halves, {}, hck_error);

    LinePlan line;
    line.samples = std::max<std::int64_t>(1, std::llround(rate_hz / mode.line_rate_hz));
    const double line_error = std::abs(rate_hz / static_cast<double>(line.samples) / mode.line_rate_hz - 1);
    if (line_error > line_rate_tolerance) {
        fail<Unsolvable>("the line rate would be {:.2f} % off, and {:g} % is allowed", line_error * 100,
                         line_rate_tolerance * 100);
    }
    line.psig_lead = panel.psig ? std::llround(windows.samples_in(panel.psig->lead_ns)) : 0;
    line.video_delay = std::llround(windows.samples_in(panel.video_delay_ns));
    if (panel.wide)
        line.quick_step =
            std::max<std::int64_t>(1, std::llround(windows.samples_in(panel.wide->fast_step_ns)));
    (void)windows.get(Interval::hck_skew);

    std::string first_reason;
    for (const std::int64_t half : halves) {
        line.half_period = half;
        try {
            return solve_with_clock(panel, mode, drive, windows, line);
        } catch (const Unsolvable& reason) {
            if (first_reason.empty()) first_reason = reason.what();
        }
    }
    throw Unsolvable(first_reason);
}

}  // namespace paneldrive
