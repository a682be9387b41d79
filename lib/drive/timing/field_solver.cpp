// A field, line by line:
//
//     | once-a-field pulse | VST, edge 0 | lead | rows, and dropped lines among them | blanking |
//     0                                  start_line
//
// so every field, and with it every stream, starts and ends in vertical blanking.

#include "drive/timing/solver_steps.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

constexpr int least_start_line = 3;

std::int64_t lines_for(std::int64_t samples, const LinePlan& line) {
    return (samples + line.samples - 1) / line.samples;
}

void choose_picture_rows(const Panel& panel, const Mode& mode, Plan& plan) {
    const bool wide = plan.drive.wide && panel.wide;
    plan.picture_rows = wide ? panel.wide->rows : mode.rows;
    const int upper_band = (mode.rows - plan.picture_rows) / 2;
    plan.first_picture_row = plan.drive.scan.up() ? mode.rows - plan.picture_rows - upper_band : upper_band;
    if (plan.drive.vertical != Vertical::drop) return;

    const auto is_dropped = [](int line, int one_in) { return one_in > 0 && line % one_in == one_in - 1; };
    int survivors = 0;
    for (int line = 0; std::ssize(plan.source_lines) < plan.picture_rows; ++line) {
        if (is_dropped(line, mode.drop_one_line_in)) continue;
        if (!is_dropped(survivors, wide ? panel.wide->drop_one_line_in : 0))
            plan.source_lines.push_back(line);
        ++survivors;
    }
    const int used = plan.source_lines.back() + 1;
    plan.lines_dropped = used - plan.picture_rows;
    for (int& line : plan.source_lines) line += (mode.frame_lines / 2 - used) / 2;
}

/// Where the once-a-field pulse lies, and the earliest line on which VCK edge 0 can follow it.
struct PulsePlace {
    FieldPlan field;
    std::int64_t start_line = least_start_line;
    std::optional<std::int64_t> precharge_line;  ///< whose precharge pulse it is tied to
};

PulsePlace place_field_pulse(const SampledWindows& windows, const LinePlan& line, std::int64_t vst_lead) {
    using enum Interval;
    PulsePlace place;
    const SampleWindow width = windows.get(field_width, 1);
    SampleSpan pulse{line.precharge[0].start, line.precharge[0].start + width.best};
    if (const auto to_vst = windows.find(field_end_to_vst)) {
        place.start_line =
            std::max(place.start_line, 1 + lines_for(vst_lead + to_vst->best + width.best, line));
        const std::int64_t end = place.start_line * line.samples - vst_lead - to_vst->best;
        place.field.pulse = {end - width.best, end};
        return place;
    }
    if (const auto to_precharge = windows.find(field_end_to_precharge_end)) {
        place.precharge_line = 1 + lines_for(width.best + to_precharge->best, line);
        const std::int64_t end =
            *place.precharge_line * line.samples + line.precharge[0].end - to_precharge->best;
        pulse = {end - width.best, end};
    } else {
        // It shares its pin with the precharge pulses, and one that touched its end would lengthen it.
        const std::int64_t within = pulse.end % line.samples;
        if (within >= line.precharge[0].start && within < line.precharge[1].end)
            pulse.end += line.precharge[1].end - within;
        if (pulse.end - pulse.start > width.most)
            windows.refuse(field_width, "ends inside a precharge pulse");
    }
    place.field.pulse = pulse;
    std::int64_t over = pulse.end;
    const auto before = windows.find(enable_start_to_field_end);
    const auto after = windows.find(field_end_to_enable_end);
    if (before && after) {
        if (before->best > pulse.end) windows.refuse(enable_start_to_field_end, "is longer than the pulse");
        place.field.pulse_enable = {pulse.end - before->best, pulse.end + after->best};
        over = std::max(over, pulse.end + after->best);
    }
    place.start_line =
        std::max(place.start_line, lines_for(over + std::max<std::int64_t>(vst_lead, 1), line));
    return place;
}

/// VCK edge 0 keeps its direction only if an even number of edges lie between one and the next.
void hold_odd_edges(Plan& plan) {
    std::array<int, 2> edges{};
    for (const std::size_t parity : {0U, 1U}) {
        for (const Line& line : plan.fields.at(parity).lines)
            edges.at(parity) += (line.vck_edge ? 1 : 0) + line.quick_edges;
    }
    const auto is_blanking = [](const Line& line) { return line.scan_row < 0 && !line.dropped; };
    for (const std::size_t parity : {0U, 1U}) {
        if (edges.at(parity) % 2 == 0) continue;
        std::vector<Line>& lines = plan.fields.at(parity).lines;
        const bool has_spare_line =
            is_blanking(lines[lines.size() - 1]) && is_blanking(lines[lines.size() - 2]);
        (has_spare_line ? lines.back() : plan.fields.at(1 - parity).lines[1]).vck_edge = false;
    }
}

}  // namespace

void solve_fields(const Panel& panel, const Mode& mode, const SampledWindows& windows, Plan& plan) {
    const LinePlan& line = plan.line;
    const SampleWindow setup = windows.get(Interval::vst_setup, 1);
    const SampleWindow hold = windows.get(Interval::vst_hold, 0);
    if (setup.best >= 2 * line.samples) windows.refuse(Interval::vst_setup, "is longer than a VCK period");
    if (hold.best >= 2 * line.samples) windows.refuse(Interval::vst_hold, "is longer than a VCK period");

    const bool pulsed = panel.field_pulse && (plan.drive.wide || !panel.field_pulse->wide_only);
    const PulsePlace place =
        pulsed ? place_field_pulse(windows, line, setup.best - line.vck_at) : PulsePlace{};
    const int shortest = std::ranges::min(mode.field_lines);
    plan.start_line = static_cast<int>(std::min<std::int64_t>(place.start_line, shortest));
    const std::int64_t edge_0 = plan.start_line * line.samples + line.vck_at;
    plan.fields.fill(place.field);
    for (FieldPlan& field : plan.fields) field.vst = {edge_0 - setup.best, edge_0 + line.samples + hold.best};
    choose_picture_rows(panel, mode, plan);
    const std::int64_t needed = place.start_line + std::max(lines_to_scan(panel, mode, plan), 4);
    const auto refuse = [&](std::int64_t lines) {
        fail<Unsolvable>(
            "{0} rows and the pulses before them need {1} lines, but a field has {2}; --set "
            "'modes.{3}.field_lines=[{1}]' makes it that long",
            mode.rows, lines, shortest, mode.name);
    };
    if (needed > shortest) refuse(needed);
    plan.lines_to_hold_all = static_cast<int>(needed) + 1 + plan.lines_dropped;
    plan.lines_held = std::clamp(shortest - static_cast<int>(needed) - 1, 0, plan.lines_dropped);

    for (const std::size_t parity : {0U, 1U}) {
        FieldPlan& field = plan.fields.at(parity);
        field.lines = order_lines(panel, mode, plan, parity);
        if (std::ssize(field.lines) > mode.field_lines.at(parity) || field.lines.back().dropped)
            refuse(needed + 1);
        if (!field.pulse) continue;
        if (place.precharge_line && field.lines[*place.precharge_line].late) {
            const std::int64_t later = line.precharge[1].end - line.precharge[0].end;
            field.pulse = {field.pulse->start + later, field.pulse->end + later};
        }
        // Black holds one polarity through the pulse, and the other in the next field.
        const std::int64_t first =
            std::max<std::int64_t>(0, field.pulse->start - line.psig_lead - line.switch_at) / line.samples;
        for (std::int64_t i = first; i <= (field.pulse->end - line.switch_at) / line.samples; ++i)
            field.lines[i].positive = parity == 0;
    }
    hold_odd_edges(plan);
}

}  // namespace paneldrive
