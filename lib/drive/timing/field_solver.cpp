// A field, line by line:
//
//     | once-a-field pulse | VST, edge 0 | lead | rows, and dropped lines among them | blanking |
//     0                                  start_line
//
// so every field, and with it every stream, starts and ends in vertical blanking.

#include <algorithm>

#include "drive/timing/solver_steps.hpp"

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
    const SampleCounts width = windows.get(field_width, 1);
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

Bands bands_of(const Panel& panel, const Plan& plan) {
    return plan.drive.wide && panel.wide ? panel.wide->bands : Bands::scanned;
}

/// Adds lines to a field, from its first on. Rows count in scan order, and are negative before the first.
class LineList {
public:
    LineList(const Panel& panel, const Mode& mode, const Plan& plan, std::size_t parity)
        : panel_(&panel), mode_(&mode), plan_(&plan), parity_(parity) {}

    /// From the field's start to its last row, with `lines_held` of the dropped lines.
    void add_scan(int lines_held) {
        const Bands bands = bands_of(*panel_, *plan_);
        const int first = plan_->first_picture_row;
        const int end = first + plan_->picture_rows;
        row_ = (bands == Bands::skipped ? first : 0) - plan_->start_line - panel_->row_lead;
        while (row_ < (bands == Bands::skipped ? first : 0)) add_blanking();
        if (bands == Bands::fast) step_through_band(first, false);
        while (row_ < (bands == Bands::scanned ? mode_->rows : end)) add_row(lines_held);
        if (bands == Bands::fast) step_through_band(mode_->rows, true);
    }

    void add_blanking() { lines_.push_back(line_for(row_++)); }
    [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }

private:
    /// Black, with the shift and the polarity that `row` has.
    [[nodiscard]] Line line_for(int row) const {
        const Scan& scan = plan_->drive.scan;
        return {.late = panel_->shifted_right(scan.up() ? mode_->rows - 1 - row : row) != scan.left(),
                .positive = (row % 2 == 0) == (parity_ == 0)};
    }

    [[nodiscard]] Line row_line(int row) const {
        Line line = line_for(row);
        if (plan_->drive.inversion == Inversion::by_field) line.positive = parity_ == 0;
        return line;
    }

    /// How many of the source lines that are dropped just before this row get a line of their own.
    int dropped_lines_before(int row, int lines_held) {
        const int picture_row = row - plan_->first_picture_row;
        if (picture_row < 1 || picture_row >= std::ssize(plan_->source_lines)) return 0;
        const int earlier = dropped_so_far_;
        dropped_so_far_ += plan_->source_lines[picture_row] - plan_->source_lines[picture_row - 1] - 1;
        if (dropped_so_far_ == earlier) return 0;
        // Spreads the lines that there is time for evenly among all the dropped ones.
        return dropped_so_far_ * lines_held / plan_->lines_dropped -
               earlier * lines_held / plan_->lines_dropped;
    }

    /// One VCK edge selects the row: on its own line, or on the first dropped line before it.
    void add_row(int lines_held) {
        const int dropped = dropped_lines_before(row_, lines_held);
        const bool steps_early = panel_->vck_steps_on_dropped_line;
        for (int i = 0; i < dropped; ++i) {
            Line& line = lines_.emplace_back(row_line(steps_early ? row_ : row_ - 1));
            line.dropped = true;
            line.vck_edge = steps_early && i == 0;
        }
        Line& line = lines_.emplace_back(row_line(row_));
        line.vck_edge = !steps_early || dropped == 0;
        line.video_shift = (line.late ? plan_->line.late_shift : 0) + own_delay(row_);
        line.scan_row = row_++;
    }

    /// The margins of a line have room for half the time of a group.
    [[nodiscard]] std::int64_t own_delay(int row) const {
        const std::vector<std::int64_t>& delays = plan_->drive.row_delay_samples;
        const int picture_row = row - plan_->first_picture_row;
        if (picture_row < 0 || picture_row >= std::ssize(delays)) return 0;
        const std::int64_t most = plan_->line.half_period / 2;
        return std::clamp(delays[picture_row], -most, most);
    }

    /// Each line's own VCK edge selects a row, and quick edges go on from there with the gates off. After the
    /// lower band one more edge leaves the last row, so that the gates can open again within the line.
    void step_through_band(int end_row, bool is_lower) {
        const LinePlan& timing = plan_->line;
        // A later edge could be taken for that of the next line.
        const double latest_part = 1 - panel_->raster_tolerance - 0.01;
        const std::int64_t latest = std::min(
            timing.samples - timing.margin - timing.quick_step,
            timing.vck_at + static_cast<std::int64_t>(latest_part * static_cast<double>(timing.samples)));
        // The hold of VST counts from edge 1, so that edge is never a quick one.
        const std::int64_t started =
            std::max(plan_->fields[0].vst.end, (plan_->start_line + 1) * timing.samples + timing.vck_at);
        while (row_ < end_row) {
            const std::int64_t line_start = std::ssize(lines_) * timing.samples;
            Line& line = lines_.emplace_back(line_for(row_++));
            line.first_quick_edge =
                std::max({timing.vck_at, timing.enable.start, started - line_start}) + timing.quick_step;
            const std::int64_t room =
                line.first_quick_edge > latest ? 0 : (latest - line.first_quick_edge) / timing.quick_step + 1;
            line.quick_edges =
                static_cast<int>(std::min<std::int64_t>(room, end_row - row_ + (is_lower ? 1 : 0)));
            row_ += line.quick_edges;
            line.dropped = row_ <= end_row;
        }
    }

    const Panel* panel_;
    const Mode* mode_;
    const Plan* plan_;
    std::size_t parity_;
    std::vector<Line> lines_;
    int row_ = 0;  ///< that the next VCK edge selects
    int dropped_so_far_ = 0;
};

/// The lines that a field needs from VCK edge 0 to its last row, without any dropped ones. The plan must have
/// its line, its VST and its picture rows.
int lines_to_scan(const Panel& panel, const Mode& mode, const Plan& plan) {
    LineList list(panel, mode, plan, 0);
    list.add_scan(0);
    // A line that ends with the gates open and no row selected can be the field's last.
    const bool ends_in_blanking = list.lines().back().scan_row < 0 && !list.lines().back().dropped;
    return static_cast<int>(list.lines().size()) - plan.start_line - (ends_in_blanking ? 1 : 0);
}

/// Which row each line of a field writes, and how VCK moves on it. The plan must also say how many dropped
/// lines there is time for.
std::vector<Line> order_lines(const Panel& panel, const Mode& mode, const Plan& plan, std::size_t parity) {
    LineList list(panel, mode, plan, parity);
    list.add_scan(plan.lines_held);
    while (std::ssize(list.lines()) < mode.field_lines.at(parity)) list.add_blanking();
    return list.lines();
}

}  // namespace

void solve_fields(const Panel& panel, const Mode& mode, const SampledWindows& windows, Plan& plan) {
    const LinePlan& line = plan.line;
    const SampleCounts setup = windows.get(Interval::vst_setup, 1);
    const SampleCounts hold = windows.get(Interval::vst_hold, -line.samples);  // it must last until edge 0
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
