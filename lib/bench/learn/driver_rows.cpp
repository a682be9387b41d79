// Finds how a driver passes over lines and rows: pulse elimination, and the bands of 16:9.

#include "bench/learn/driver_values.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bench/learn/start_pulses.hpp"
#include "core/base/error.hpp"
#include "core/base/quantity.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated drivers.

constexpr double most_quick_step_lines = 0.4;
constexpr double least_full_row_lines = 0.97;
constexpr double least_wide_pulse_lines = 8;  // longer than any line's own pulse
constexpr double least_lit_share = 0.1;       // of the time of rows that show a picture
constexpr double most_lit_share_of_band = 0.02;
constexpr int least_drops = 3;
constexpr int rarest_drop = 24;  // one line in so many

/// One line is dropped in `first`, and then one in `second` of the rest. 0 drops none.
struct DropRates {
    int first = 0;
    int second = 0;

    [[nodiscard]] double kept_share() const {
        return (first > 0 ? 1 - 1.0 / first : 1) * (second > 0 ? 1 - 1.0 / second : 1);
    }

    /// For each row, the lines that are dropped beside it.
    [[nodiscard]] std::vector<int> pattern(std::size_t rows) const {
        std::vector<int> dropped(1);
        for (int line = 1, survivors = 0; dropped.size() < rows; ++line) {
            const bool survives = first == 0 || line % first != 0;
            if (survives) ++survivors;
            if (!survives || (second > 0 && survivors % second == 0)) {
                ++dropped.back();
            } else {
                dropped.push_back(0);
            }
        }
        return dropped;
    }
};

/// The dropped lines of one field, or of the part of one that the capture has.
struct DropRun {
    std::optional<int> first_edge;  ///< the VCK edges from VST to the first of them, if that VST was captured
    std::vector<int> dropped;       ///< for each row from the first that has dropped lines to the last
};

class RowFinder {
public:
    RowFinder(const DriverCapture& capture, DriverValues& values)
        : capture_(&capture),
          panel_(capture.inputs.panel),
          mode_(capture.inputs.mode),
          values_(&values),
          vck_(capture.pin(Role::vck)),
          line_ticks_(capture.inputs.line_ticks()) {
        if (vck_ == nullptr) return;
        find_field_starts();
        quick_steps_ns_ = quick_steps_of_a_field();
        if (!has_fast_bands()) {
            // Its quick edges are then stray ones, which would upset the count of rows.
            slow_vck_ = vck_->without_glitches({.glitch_ticks = most_quick_step_lines * line_ticks_});
            vck_ = &slow_vck_;
            find_field_starts();
        }
        for (std::size_t edge = 0; edge + 1 < vck_->edges.size(); ++edge) study_row(edge);
    }

    void find() {
        const std::optional<bool> wide = is_wide();
        values_->drive.wide = wide.value_or(drops_lines() && mode_->drop_one_line_in == 0);
        if (drops_lines() && panel_->pulse_elimination && mode_->frame_lines > 0)
            values_->drive.vertical = Vertical::drop;
        const std::optional<Bands> bands = panel_->wide ? find_bands(wide) : std::nullopt;
        if (!panel_->pulse_elimination) return;
        find_vck_on_dropped_line();
        find_drop_rates(wide, bands);
    }

private:
    [[nodiscard]] TickSpan row_span(std::size_t edge) const {
        return {vck_->edges[edge], vck_->edges[edge + 1]};
    }
    [[nodiscard]] int band_rows() const { return (mode_->rows - panel_->wide->rows) / 2; }
    [[nodiscard]] Role wide_pin() const { return panel_->has(Role::field) ? Role::field : Role::precharge; }

    void find_field_starts() {
        field_starts_.clear();
        const Trace* vst = capture_->pin(Role::vst);
        if (vst == nullptr) return;
        for (const TickSpan& pulse : vst->whole_pulses())
            field_starts_.push_back(vck_->edge_from(pulse.start));
    }

    [[nodiscard]] bool is_quick(std::size_t edge) const {
        return row_span(edge).ticks() < most_quick_step_lines * line_ticks_;
    }

    /// The times between the quick VCK edges of the whole field that has the fewest; without one, of all.
    [[nodiscard]] std::vector<double> quick_steps_of_a_field() const {
        const auto steps_ns = [&](std::size_t edge, std::size_t end) {
            std::vector<double> steps;
            for (; edge < end && edge + 1 < vck_->edges.size(); ++edge) {
                if (is_quick(edge)) steps.push_back(capture_->inputs.ns_in(row_span(edge).ticks()));
            }
            return steps;
        };
        std::vector<double> fewest = steps_ns(0, vck_->edges.size());
        for (std::size_t i = 1; i < field_starts_.size(); ++i) {
            std::vector<double> steps = steps_ns(field_starts_[i - 1], field_starts_[i]);
            if (steps.size() < fewest.size()) fewest = std::move(steps);
        }
        return fewest;
    }

    [[nodiscard]] bool has_fast_bands() const {
        return panel_->wide && panel_->field_pulse && 2 * std::ssize(quick_steps_ns_) > band_rows() &&
               has_wide_pulse() != false;
    }

    /// Empty if the capture does not show whether there is one.
    [[nodiscard]] std::optional<bool> has_wide_pulse() const {
        const Trace* pulse = capture_->pin(wide_pin());
        if (pulse == nullptr) return std::nullopt;
        if (pulse->longest_run_ticks(pulse->pulses_high()) > least_wide_pulse_lines * line_ticks_)
            return true;
        return capture_->pin(Role::vst) != nullptr ? std::optional(false) : std::nullopt;
    }

    /// Where lines are dropped, VCK selects a row for several lines, and the gates open on one of them: the
    /// first if VCK is held on the dropped line, and the last if it steps there.
    void study_row(std::size_t edge) {
        constexpr int most_lines = 4;
        const TickSpan row = row_span(edge);
        const auto lines =
            static_cast<int>(std::lround(std::min(row.ticks() / line_ticks_, most_lines + 1.0)));
        const Trace* enable = capture_->pin(Role::enable);
        if (enable == nullptr || lines < 2 || lines > most_lines) return;
        if (!enable_pulse_high_) enable_pulse_high_ = enable->pulses_high();
        std::vector<int> open;
        for (int line = 0; line < lines; ++line) {
            const Tick middle = row.start + std::llround((line + 0.5) * row.ticks() / lines);
            if (enable->is_high_at(middle) != *enable_pulse_high_) open.push_back(line);
        }
        if (open.size() != 1 || (open[0] != 0 && open[0] != lines - 1)) return;
        (open[0] == 0 ? held_ : stepped_) += 1;

        const auto next_field = std::ranges::upper_bound(field_starts_, edge);
        const bool after_vst = next_field != field_starts_.begin();
        if (runs_.empty() || (after_vst && *std::prev(next_field) > last_drop_edge_)) {
            runs_.push_back(
                {after_vst ? std::optional(static_cast<int>(edge - *std::prev(next_field))) : std::nullopt});
        } else {
            runs_.back().dropped.resize(runs_.back().dropped.size() + edge - last_drop_edge_ - 1);
        }
        runs_.back().dropped.push_back(lines - 1);
        last_drop_edge_ = edge;
    }

    /// Empty if the capture does not show whether the picture is 16:9.
    [[nodiscard]] std::optional<bool> is_wide() const {
        if (!panel_->wide || !panel_->field_pulse) return false;
        if (has_fast_bands()) return true;
        if (const std::optional<bool> pulsed = has_wide_pulse()) return pulsed;
        const bool has_field = capture_->pin(Role::vst) != nullptr;
        const auto fills_bands = [&](const DropRun& run) {
            return std::ssize(run.dropped) > panel_->wide->rows + 1;
        };
        if (has_field && std::ranges::any_of(runs_, fills_bands)) return false;
        return std::nullopt;
    }

    /// The part of some rows, counted in VCK edges from each VST, for which the video is lighter than black.
    [[nodiscard]] std::optional<double> lit_share(int first_edge, int end_edge) const {
        for (const std::size_t start : field_starts_) {
            if (!capture_->video_lit || first_edge >= end_edge || start + end_edge >= vck_->edges.size())
                continue;
            return capture_->video_lit->high_share(
                {vck_->edges[start + first_edge], vck_->edges[start + end_edge]});
        }
        return std::nullopt;
    }

    /// VCK runs on through blanking, so scanned bands differ from skipped ones only in where the picture is.
    [[nodiscard]] std::optional<std::pair<Bands, std::string>> slow_bands() const {
        const int band = band_rows();
        const int rows = panel_->wide->rows;
        for (std::size_t i = 1; i < field_starts_.size(); ++i) {
            const auto edges = static_cast<int>(field_starts_[i] - field_starts_[i - 1]);
            if (edges < mode_->rows)
                return {{Bands::skipped, fmt::format("a 16:9 field has {} VCK edges, too few for {} rows",
                                                     edges, mode_->rows)}};
        }
        for (const DropRun& run : runs_) {
            if (!run.first_edge || run.dropped.size() < 2) continue;
            const int last_edge = *run.first_edge + static_cast<int>(run.dropped.size()) - 1;
            const bool early = *run.first_edge < band;
            if (early && last_edge > rows + longest_lead) continue;
            return {{early ? Bands::skipped : Bands::scanned,
                     fmt::format("lines are dropped from VCK edge {} to {}, and the upper band has {} rows",
                                 *run.first_edge, last_edge, band)}};
        }
        const auto top = lit_share(longest_lead + 1, band);
        const auto bottom = lit_share(rows + longest_lead + 1, rows + band);
        if (!top || !bottom || std::max(*top, *bottom) < least_lit_share ||
            std::min(*top, *bottom) > most_lit_share_of_band)
            return std::nullopt;
        return {{*top > *bottom ? Bands::skipped : Bands::scanned,
                 fmt::format("the video is {} just before VCK edge {}, and {} just before edge {}",
                             *top > *bottom ? "lit" : "black", band, *top > *bottom ? "black" : "lit",
                             rows + band)}};
    }

    /// After a fast band, the first row with open gates is the picture's first. That gives the row lead only
    /// if the driver centres the picture as we do, but `check` counts the quick edges by it.
    void suggest_row_lead() {
        const Trace* enable = capture_->pin(Role::enable);
        const Trace* vst = capture_->pin(Role::vst);
        if (enable == nullptr || vst == nullptr) return;
        const auto pulses = measure_start_pulses(*capture_, both_scanners[1]);
        const bool ends_before_edge_1 = pulses && pulses->best.hold_ns < 0;
        const bool up = values_->drive.scan.up();
        const int band = up ? mode_->rows - panel_->wide->rows - band_rows() : band_rows();
        const bool off_level = enable->pulses_high();
        for (const TickSpan& pulse : vst->whole_pulses()) {
            const std::size_t edge_2 = vck_->edge_from(pulse.end) + (ends_before_edge_1 ? 1 : 0);
            for (int lead = 0; lead <= longest_lead && edge_2 + band + lead < vck_->edges.size(); ++lead) {
                const TickSpan row = row_span(edge_2 - 2 + band + lead);
                if (row.ticks() < least_full_row_lines * line_ticks_ ||
                    enable->is_high_at(row.start + std::llround(line_ticks_ / 2)) == off_level)
                    continue;
                if (lead == panel_->row_lead) return;
                values_->settle("scan.row_lead", std::to_string(panel_->row_lead), std::to_string(lead),
                                fmt::format("the picture starts at VCK edge {}, after a band of {} rows",
                                            band + lead, band));
                values_->learned.back().doubt = "the driver need not centre a 16:9 picture";
                return;
            }
        }
    }

    /// A burst of quick edges is a band only if it is where the bands are, and as long.
    [[nodiscard]] std::vector<Measure> band_measures() const {
        const std::size_t most_edges = longest_lead + band_rows();
        for (const std::size_t start : field_starts_) {
            if (start + most_edges + 1 >= vck_->edges.size()) continue;
            int quick = 0;
            for (std::size_t edge = start; edge < start + most_edges; ++edge) quick += is_quick(edge) ? 1 : 0;
            return {
                {"the number of quick VCK edges after VST", static_cast<double>(quick), band_rows() / 4.0}};
        }
        return {};
    }

    void settle_fast_bands(const std::string& before) {
        constexpr double longest_stream_sample_ns = 100;  // at the default rate, of a panel with bands
        const InRange steps = near_median(quick_steps_ns_, capture_->tolerance_ns);
        const std::string how =
            fmt::format("{} VCK edges are {} apart", steps.count, format_time(std::round(steps.mean) / 1e9));
        values_->settle("wide.bands", before, "fast", how + ", and not a line", band_measures());
        values_->settle("wide.fast_step_ns", fmt::format("{:g}", panel_->wide->fast_step_ns),
                        fmt::format("{:g}", 10 * std::round(steps.mean / 10)), how,
                        {{"the step in ns", steps.mean, longest_stream_sample_ns}});
        values_->learned.back().is_time = true;
        suggest_row_lead();
    }

    std::optional<Bands> find_bands(std::optional<bool> wide) {
        const std::string before = bands_spelling.name(panel_->wide->bands);
        if (has_fast_bands() && !field_starts_.empty()) {
            settle_fast_bands(before);
            return Bands::fast;
        }
        std::string remedy = capture_->remedy_for({Role::vst, Role::vck, wide_pin()});
        if (remedy.empty() && field_starts_.empty()) remedy = "capture two whole fields";
        if (wide == false) remedy = "capture the driver in 16:9";
        const auto found = remedy.empty() ? slow_bands() : std::nullopt;
        if (found) {
            values_->settle("wide.bands", before, bands_spelling.name(found->first), found->second);
            return found->first;
        }
        if (remedy.empty()) {
            remedy = fmt::format(
                "they are not fast. To tell scanned from skipped, capture two fields with {} while lines are "
                "dropped, or with a video pin on a bright picture",
                panel_->pin(Role::enable));
        }
        values_->leave_unsettled({"wide.bands"}, remedy);
        return std::nullopt;
    }

    [[nodiscard]] bool drops_lines() const { return held_ + stepped_ >= least_drops; }

    void find_vck_on_dropped_line() {
        const std::string key = "scan.vck_on_dropped_line";
        const std::string& enable = panel_->pin(Role::enable);
        std::string remedy = capture_->remedy_for({Role::enable, Role::vck});
        if (remedy.empty() && !drops_lines())
            remedy = "capture the driver in a mode that drops lines, such as PAL";
        if (remedy.empty() && are_divided(held_, stepped_))
            remedy = fmt::format("VCK is held on {} dropped lines and steps on {}; check the probes", held_,
                                 stepped_);
        if (!remedy.empty()) return values_->leave_unsettled({key}, remedy);
        const auto word = [](bool steps) { return steps ? "stepped" : "held"; };
        values_->settle(key, word(panel_->vck_steps_on_dropped_line), word(stepped_ > held_),
                        fmt::format("at {} of {} drops, VCK has its edge as {} turns the gates {}",
                                    std::max(held_, stepped_), held_ + stepped_, enable,
                                    stepped_ > held_ ? "off" : "on again"));
    }

    /// The one of `candidates` whose pattern the capture has or else, for a driver that spreads its dropped
    /// lines in another way, the one with its share of them, unless it `needs_pattern`.
    [[nodiscard]] std::optional<DropRates> matching_rates(std::vector<DropRates> candidates, int rows,
                                                          int dropped, bool needs_pattern) const {
        std::vector<DropRates> exact = candidates;
        std::erase_if(exact, [&](const DropRates& rates) {
            return std::ranges::any_of(runs_, [&](const DropRun& run) {
                const auto pattern = rates.pattern(run.dropped.size() +
                                                   2 * std::max(1, rates.first) * std::max(1, rates.second));
                return std::search(pattern.begin(), pattern.end(), run.dropped.begin(), run.dropped.end()) ==
                       pattern.end();
            });
        });
        std::erase_if(candidates, [&](const DropRates& rates) {
            return std::abs(rates.kept_share() * (rows + dropped) - rows) >
                   0.5 * static_cast<double>(runs_.size());
        });
        if (needs_pattern || !exact.empty()) candidates = exact;
        return candidates.size() == 1 ? std::optional(candidates.front()) : std::nullopt;
    }

    /// A driver whose field is full may drop more lines than it has time to pause for.
    [[nodiscard]] bool field_is_full(bool wide, Bands bands, double dropped_a_row, int lead_lines) const {
        constexpr double lines_around_vst = 6;
        double band_lines = wide ? mode_->rows - panel_->wide->rows : 0;
        if (bands == Bands::skipped) band_lines = 0;
        if (bands == Bands::fast)
            band_lines *= capture_->inputs.ticks_in(median_of(quick_steps_ns_)) / line_ticks_;
        const double pulse_lines =
            wide ? capture_->inputs.ticks_in(panel_->windows.at(Interval::field_width).typical_ns) /
                       line_ticks_
                 : 0;
        const double picture_lines = (1 + dropped_a_row) * (wide ? panel_->wide->rows : mode_->rows);
        return picture_lines + band_lines + pulse_lines + lead_lines + lines_around_vst >
               std::ranges::min(mode_->field_lines);
    }

    void find_drop_rates(std::optional<bool> wide, std::optional<Bands> bands) {
        const std::string mode_key = fmt::format("modes.{}.drop_one_line_in", mode_->name);
        const std::string wide_key = "wide.drop_one_line_in";
        for (const Mode& mode : panel_->modes) {
            if (mode.name != mode_->name)
                values_->leave_unsettled({fmt::format("modes.{}.drop_one_line_in", mode.name)},
                                         "capture the driver in " + mode.name);
        }
        Words keys{mode_key};
        if (wide == false) {
            values_->leave_unsettled({wide_key}, "capture the driver in 16:9");
        } else {
            keys.push_back(wide_key);
        }
        const auto give_up = [&](const std::string& remedy) { values_->leave_unsettled(keys, remedy); };
        if (const std::string remedy = capture_->remedy_for({Role::enable, Role::vst, Role::vck});
            !remedy.empty())
            return give_up(remedy);
        int rows = 0;
        int dropped = 0;
        for (const DropRun& run : runs_) {
            rows += static_cast<int>(run.dropped.size()) - 1;
            dropped += std::reduce(run.dropped.begin() + 1, run.dropped.end());
        }
        if (dropped < least_drops) return give_up("this driver drops no lines here; capture one that does");
        if (!wide) return give_up(capture_->remedy_for({wide_pin()}) + ", which tells 16:9 from 4:3");
        const std::string how = fmt::format("{} of {} lines are dropped", dropped, rows + dropped);
        const auto is_full = [&](int lead_lines) {
            return field_is_full(*wide, bands.value_or(Bands::scanned), static_cast<double>(dropped) / rows,
                                 lead_lines);
        };
        const std::string no_time = how + ", but the field has no time for more, so that need not be all";
        // Scanned bands leave time for so few that those can come at even distances by chance.
        if (bands.value_or(Bands::scanned) == Bands::scanned && is_full(*wide ? longest_lead : 0))
            return give_up(no_time);

        const bool finds_first = mode_->drop_one_line_in > 0 && (!*wide || panel_->is_assumed(mode_key));
        std::vector<int> any_rate(rarest_drop - 1);
        std::iota(any_rate.begin(), any_rate.end(), 2);
        std::vector<DropRates> candidates;
        for (const int first : finds_first ? any_rate : std::vector{mode_->drop_one_line_in}) {
            for (const int second : *wide ? any_rate : std::vector{0}) candidates.push_back({first, second});
        }
        // One share cannot give two rates, and that of a full field gives none.
        const auto rates =
            matching_rates(candidates, rows, dropped, (finds_first && *wide) || is_full(longest_lead));
        if (!rates && is_full(longest_lead)) return give_up(no_time);
        if (!rates)
            return give_up(how + (*wide && finds_first
                                      ? ", which cannot give both rates; learn from 4:3 first"
                                      : ", which is not one in a whole number"));
        const std::vector<Measure> share{
            {"the percentage of dropped lines", 100.0 * dropped / (rows + dropped), 1}};
        if (finds_first) {
            values_->settle(mode_key, std::to_string(mode_->drop_one_line_in), std::to_string(rates->first),
                            how + (*wide ? " in 16:9, in the pattern of both rates" : ""), share);
        }
        if (*wide) {
            values_->settle(
                wide_key, std::to_string(panel_->wide->drop_one_line_in), std::to_string(rates->second),
                how + " in 16:9" +
                    (rates->first > 0 ? fmt::format(", where 4:3 drops one in {}", rates->first) : ""),
                share);
        }
    }

    const DriverCapture* capture_;
    const Panel* panel_;
    const Mode* mode_;
    DriverValues* values_;
    const Trace* vck_;
    Trace slow_vck_;
    double line_ticks_;
    std::optional<bool> enable_pulse_high_;
    std::vector<std::size_t> field_starts_;  ///< the first VCK edge in each VST pulse
    std::vector<double> quick_steps_ns_;     ///< of one field
    std::vector<DropRun> runs_;
    std::size_t last_drop_edge_ = 0;
    int held_ = 0;
    int stepped_ = 0;
};

}  // namespace

void find_row_values(const DriverCapture& capture, DriverValues& values) {
    RowFinder(capture, values).find();
}

}  // namespace paneldrive
