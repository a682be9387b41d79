#include "judge/glass/clock_judge.hpp"

#include "judge/glass/search_kernels.hpp"

namespace paneldrive {
namespace {

constexpr auto both_clocks = static_cast<LogicWord>(bit_of(Role::hck1) | bit_of(Role::hck2));

}  // namespace

ClockJudge::ClockJudge(const PanelInputs& inputs, Gauges& gauges) : inputs_(inputs), gauges_(&gauges) {
    using enum Role;
    const Panel& panel = *inputs.panel;
    const double slowest_hz = panel.hck_hz * (1 - panel.hck_tolerance);
    const double fastest_hz = panel.hck_hz * (1 + panel.hck_tolerance);
    frequency_ =
        gauges.add({"fHCK", "HCK over a row", "MHz", slowest_hz / 1e6, fastest_hz / 1e6}, {hst, hck1});
    frequency_->tolerance = fastest_hz / 1e6 * inputs.ns_in(inputs.clock.resolution_ticks) /
                            (0.5e9 / fastest_hz * inputs.mode->groups);
    half_period_ = gauges.add(
        {"HCK duty", "each half period of a row", "ns", 0.5e9 / fastest_hz, 0.5e9 / slowest_hz}, {hst, hck1});
    glitch_ = gauges.add({"HCK glitch", "shortest half period anywhere", "ns", 0.5e9 / fastest_hz}, {hck1});
    skew_ = gauges.add_window(Interval::hck_skew, {hck1, hck2});
    horizontal_ = {gauges.add_window(Interval::hst_setup, {hst, hck1}),
                   gauges.add_window(Interval::hst_hold, {hst, hck1}),
                   gauges.add({"HCK phase", "direction of edge 0"}, {hst, hck1})};
    vertical_ = {gauges.add_window(Interval::vst_setup, {vst, vck}),
                 gauges.add_window(Interval::vst_hold, {vst, vck}),
                 gauges.add({"VCK phase", "direction of edge 0"}, {vst, vck})};
}

/// Most blocks hold no shorter half period than before, and no skew at all. These loops vectorise.
bool ClockJudge::skip_if_uneventful(const PinBlock& block) {
    if (!clocks_ || !last_edge_ || !block.ticks.empty()) return false;
    const auto edges = kernels::find_edges(block.logic, *clocks_, inputs_.hck_bit(), edge_storage_);
    if (edges.empty() || block.tick(edges.front()) - *last_edge_ < shortest_) return false;
    const auto shortest = static_cast<std::int32_t>(std::min<Tick>(shortest_, INT32_MAX));
    std::int32_t shorter = 0;
    for (std::size_t i = 1; i < edges.size(); ++i) shorter |= edges[i] - edges[i - 1] - shortest;
    if (shorter < 0) return false;
    if (inputs_.pins.has(Role::hck1) && inputs_.pins.has(Role::hck2)) {
        static_assert(bit_of(Role::hck2) == bit_of(Role::hck1) << 1U);
        LogicWord opposite = bit_of(Role::hck1);
        for (const LogicWord word : block.logic) opposite &= static_cast<LogicWord>(word ^ (word >> 1U));
        if (opposite == 0 || equal_since_ || widest_skew_ < 0) return false;
    }
    clocks_ = block.logic.back() & both_clocks;
    last_edge_ = block.tick(edges.back());
    return true;
}

// Only a new extreme can be a first violation, so only those are measured.
void ClockJudge::feed(const PinBlock& block) {
    if (skip_if_uneventful(block)) return;
    const bool paired = (inputs_.pins.logic & both_clocks) == both_clocks;
    const LogicWord timed = inputs_.hck_bit();
    LogicWord clocks = clocks_.value_or(block.logic[0] & both_clocks);
    for (std::size_t i = 0; i < block.size(); ++i) {
        const auto changed = static_cast<LogicWord>((block.logic[i] & both_clocks) ^ clocks);
        if (changed == 0) continue;
        clocks ^= changed;
        const Tick now = block.tick(i);
        if ((changed & timed) != 0) {
            if (last_edge_ && now - *last_edge_ < shortest_) {
                shortest_ = now - *last_edge_;
                glitch_->measure(inputs_.ns_in(shortest_), now);
            }
            last_edge_ = now;
        }
        if (const Tick skew = now - equal_since_.value_or(now); paired && skew > widest_skew_) {
            widest_skew_ = skew;
            skew_->measure(inputs_.ns_in(skew), now - skew);
        }
        equal_since_ = clocks == 0 || clocks == both_clocks ? std::optional(now) : std::nullopt;
    }
    clocks_ = clocks;
}

void ClockJudge::on_start_pulse(Role role, const StartPulse& pulse) {
    const StartRows& rows = role == Role::hst ? horizontal_ : vertical_;
    gauges_->measure(rows.setup, pulse.start, pulse.edge_0);
    gauges_->measure(rows.hold, pulse.edge_1, pulse.end);
    const auto fits = [&](Tick edges_later_by) {
        const auto inside = [&](const Finding& row, Tick ticks) {
            const double ns = inputs_.ns_in(ticks);
            return ns >= row.min - row.tolerance && ns <= row.max + row.tolerance;
        };
        return inside(*rows.setup, pulse.edge_0 + edges_later_by - pulse.start) &&
               inside(*rows.hold, pulse.end - pulse.edge_1 - edges_later_by);
    };
    const Tick half = pulse.edge_1 - pulse.edge_0;
    rows.phase->require(fits(0) || !(fits(half) || fits(-half)), pulse.edge_0,
                        [] { return "the pulse encloses the other half period"; });
}

void ClockJudge::on_scan(const RowScan& scan) {
    if (scan.groups < inputs_.mode->groups || scan.end == scan.start) return;
    const int half_periods = inputs_.panel->group_lead + scan.groups - 1;
    frequency_->measure(half_periods * 0.5e3 / inputs_.ns_in(scan.end - scan.start), scan.start);
    half_period_->measure(inputs_.ns_in(scan.shortest_half_period), scan.start);
    half_period_->measure(inputs_.ns_in(scan.longest_half_period), scan.start);
}

}  // namespace paneldrive
