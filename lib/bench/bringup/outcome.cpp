// Tells the user what the cards have found, and what the glass cannot show.

#include "bench/bringup/guide.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "bench/bringup/trial_values.hpp"

namespace paneldrive {

std::string outcome_table(const Job& job) {
    const Panel& panel = job.panel;
    std::vector<Words> rows;
    const auto add = [&](const std::string& key, const std::string& value) {
        const bool is_found = std::ranges::any_of(
            panel.found, [&](const FoundValue& found) { return is_within(key, found.key); });
        if (is_found || panel.is_assumed(key)) rows.push_back({key, value, is_found ? "found" : "assumed"});
    };
    for (const Polarity& pulse : polarities_of(job)) add(pulse.key, level_word(pulse.high));
    for (const StartRule& rule : {rule_across(job), rule_downwards(job)})
        add(rule.key + ".first_edge", edge_word(rule.first_edge_rising));
    add("scan.row_lead", std::to_string(panel.row_lead));
    add("scan.group_lead", std::to_string(panel.group_lead));
    add("scan.video_delay_ns", fmt::format("{}", panel.video_delay_ns));
    if (panel.colour) {
        add("geometry.shifted_rows", panel.odd_rows_right ? "odd" : "even");
        add("geometry.dot_order", panel.dot_order);
    }
    if (panel.psig) add("psig.polarity", panel.psig->opposite ? "opposite" : "same");
    return align_columns(rows, "  ");
}

Words outcome_remarks(const Job& job) {
    const Panel& panel = job.panel;
    Words remarks;
    if (panel.is_assumed(rule_across(job).key + ".first_edge") ||
        panel.is_assumed(rule_downwards(job).key + ".first_edge")) {
        remarks.emplace_back(
            "The glass cannot tell a wrong clock phase (first_edge) from a lead that is one off, so both "
            "stay assumed. With a wrong phase, the start pulse misses the datasheet's timing although the "
            "picture looks right. `paneldrive learn` settles the phases from a capture of the panel's own "
            "driver. Run these cards again after it.");
    }
    if (panel.is_assumed("scan.group_lead") && panel.is_assumed("scan.video_delay_ns")) {
        const Plan plan = plan_of(job);
        remarks.push_back(fmt::format(
            "The glass cannot tell one more group of lead from {:.0f} ns more of video delay, so both stay "
            "assumed. That does no harm: only their sum reaches the panel.",
            static_cast<double>(plan.line.half_period) * 1e9 / static_cast<double>(plan.rate_hz)));
    }
    if (panel.is_assumed("psig.polarity"))
        remarks.emplace_back(
            "No card shows the polarity of PSIG. `paneldrive learn` finds it in a capture with that pin.");
    return remarks;
}

}  // namespace paneldrive
