#include "drive/timing/solver_steps.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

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
        while (row_ < end_row) {
            const std::int64_t line_start = std::ssize(lines_) * timing.samples;
            Line& line = lines_.emplace_back(line_for(row_++));
            line.first_quick_edge =
                std::max({timing.vck_at, timing.enable.start, plan_->fields[0].vst.end - line_start}) +
                timing.quick_step;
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

}  // namespace

int lines_to_scan(const Panel& panel, const Mode& mode, const Plan& plan) {
    LineList list(panel, mode, plan, 0);
    list.add_scan(0);
    // A line that ends with the gates open and no row selected can be the field's last.
    const bool ends_in_blanking = list.lines().back().scan_row < 0 && !list.lines().back().dropped;
    return static_cast<int>(list.lines().size()) - plan.start_line - (ends_in_blanking ? 1 : 0);
}

std::vector<Line> order_lines(const Panel& panel, const Mode& mode, const Plan& plan, std::size_t parity) {
    LineList list(panel, mode, plan, parity);
    list.add_scan(plan.lines_held);
    while (std::ssize(list.lines()) < mode.field_lines.at(parity)) list.add_blanking();
    return list.lines();
}

}  // namespace paneldrive
