#include "judge/glass/raster_judge.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {

RasterJudge::RasterJudge(const PanelInputs& inputs, Gauges& gauges)
    : inputs_(inputs), measured_line_ticks_(inputs.line_ticks()) {
    using enum Role;
    const double slack = inputs.panel->raster_tolerance;
    const double line_ns = 1e9 / inputs.mode->line_rate_hz;
    const double field_ns = 1e9 * inputs.mode->field_seconds();
    line_ = gauges.add({"line", "VCK edge to edge", "ns", std::floor(line_ns * (1 - slack)),
                        std::ceil(line_ns * (1 + slack))},
                       {vck});
    field_ = gauges.add(
        {"field", "VST to VST", "ns", std::floor(field_ns * (1 - slack)), std::ceil(field_ns * (1 + slack))},
        {vst, vck});
    rows_ = gauges.add({"rows", "each written once and whole"}, {vst, vck, hst, hck1});
    if (const auto& wide = inputs.panel->wide; wide && wide->bands == Bands::fast) {
        constexpr double rounding = 0.9;  // a step is a whole number of samples
        band_step_ = gauges.add(
            {"band step", "quick VCK edges, gates off", "ns", std::floor(rounding * wide->fast_step_ns)},
            {vst, vck});
        band_step_->optional = true;
    }
    static_pins_ = gauges.add({"static pins", "steady, and right for the mode"});
    for (const Role role : {rgt, dwn, mode1, mode2, mode3}) {
        if (inputs.panel->has(role) && !inputs.pins.has(role))
            static_pins_->absent_pins.push_back(inputs.panel->pin(role));
    }
}

void RasterJudge::judge_static_pins(Tick now, LogicWord word, LogicWord changed) {
    using enum Role;
    for (const Role role : {rgt, dwn, mode1, mode2, mode3}) {
        if (!inputs_.pins.has(role)) continue;
        const std::string& pin = inputs_.panel->pin(role);
        const bool high = (word & bit_of(role)) != 0;
        const bool allowed = role >= mode1
                                 ? high == inputs_.mode->mode_pins.at(index_of(role) - index_of(mode1))
                                 : high || inputs_.mode->start_rules.at(
                                               index_of(role == rgt ? Direction::left : Direction::up));
        static_pins_->require((changed & bit_of(role)) == 0, now, [&] { return pin + " changes"; });
        static_pins_->require(allowed, now, [&] {
            return fmt::format("{} is {} in {}", pin, level_word(high), inputs_.mode->name);
        });
    }
}

void RasterJudge::on_pins(Tick now, LogicWord word, LogicWord changed) {
    constexpr int static_bits = bit_of(Role::rgt) | bit_of(Role::dwn) | bit_of(Role::mode1) |
                                bit_of(Role::mode2) | bit_of(Role::mode3);
    if (changed == 0 || (changed & static_bits) != 0) judge_static_pins(now, word, changed);
    if ((changed & bit_of(Role::vck)) == 0) return;
    if (last_vck_) {
        // VCK may be held for whole lines, and in blanking for any time.
        const auto ticks = static_cast<double>(now - *last_vck_);
        const double count = std::max(1.0, std::round(ticks / inputs_.line_ticks()));
        const double ns = inputs_.ns_in(ticks / count);
        const bool may_be_long = row_ < 0 && (count > 1 || (ns > line_->max && fields_ > 0));
        const bool is_inside = !may_be_long && line_->measure(ns, now);
        if (is_inside && count == 1) measured_line_ticks_ += (ticks - measured_line_ticks_) / 16;
    }
    last_vck_ = now;
}

void RasterJudge::on_vck(Tick now, std::int64_t edge, int row) {
    if (row_ >= 0 && inputs_.sees_scans()) {
        // Without the enable pin, a dropped line looks like a second write.
        const bool may_repeat = inputs_.panel->pulse_elimination && !inputs_.pins.has(Role::enable);
        rows_->require(row_writes_ == 1 || (row_writes_ > 1 && may_repeat), row_start_,
                       [&] { return fmt::format("row {} is written {} times", row_, row_writes_); });
    }
    if (edge == 0 && row_ >= 0) {
        rows_->require(row_ == inputs_.mode->rows - 1, now,
                       [&] { return fmt::format("VST comes again at row {}", row_); });
    }
    row_ = row;
    row_start_ = now;
    row_writes_ = 0;
}

void RasterJudge::on_quick_vck(Tick now, Tick previous_edge, bool gates_open) {
    band_step_->measure(inputs_.ns_in(now - previous_edge), now);
    band_step_->require(!gates_open || !inputs_.pins.has(Role::enable), now,
                        [] { return "VCK steps while the gates are open"; });
}

void RasterJudge::on_scan(const RowScan& scan) {
    if (scan.groups_written == 0) return;
    if (scan.row == row_) ++row_writes_;
    rows_->require(scan.groups_written == inputs_.mode->groups, scan.start, [&] {
        return fmt::format("row {} gets {} of {} groups", scan.row, scan.groups_written,
                           inputs_.mode->groups);
    });
}

void RasterJudge::on_field_start(Tick edge_0) {
    constexpr std::size_t kept = PinBlock::capacity;  // no block holds more fields
    if (!field_starts_.empty()) field_->measure(inputs_.ns_in(edge_0 - field_starts_.back()), edge_0);
    if (field_starts_.size() == kept) field_starts_.pop_front();
    field_starts_.push_back(edge_0);
    ++fields_;
}

void RasterJudge::advance(Tick now) {
    const Tick last = field_starts_.empty() ? 0 : field_starts_.back();
    const double longest_ticks = inputs_.ticks_in(field_->max + field_->tolerance);
    if (inputs_.sees_rows() && static_cast<double>(now - last) > longest_ticks) {
        field_->require(false, last + std::llround(longest_ticks), [] { return "no VST starts a field"; });
    }
}

std::optional<Place> RasterJudge::locate(Tick tick) const {
    if (field_starts_.empty()) return std::nullopt;
    // A line's pulses begin a little before its edge.
    const auto shifted = tick + std::llround(std::min(inputs_.ticks_in(3500), 0.12 * inputs_.line_ticks()));
    const auto after = std::upper_bound(field_starts_.begin() + 1, field_starts_.end(), shifted);
    const double line = std::floor(static_cast<double>(shifted - *std::prev(after)) / measured_line_ticks_);
    return Place{fields_ - 1 - (field_starts_.end() - after), std::llround(line)};
}

}  // namespace paneldrive
