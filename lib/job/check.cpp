#include <algorithm>

#include "base/error.hpp"
#include "job/opened_stream.hpp"
#include "job/request.hpp"
#include "view/report_text.hpp"

namespace paneldrive {

CheckResult check(const std::string& stream, const ReadOptions& options, const Callbacks& callbacks) {
    OpenedStream opened(stream, options, messages_of(callbacks));
    const Bench& bench = opened.setting().bench;
    const double field_ticks = bench.mode->field_seconds() * bench.clock.tick_hz;
    Checker checker(opened.setting());
    bool stopped = false;
    for (PinBlock block; !stopped && opened.read(block);) {
        checker.feed(block);
        if (callbacks.progress)
            callbacks.progress(static_cast<std::int64_t>(static_cast<double>(block.tick(0)) / field_ticks),
                               opened.description().fields.value_or(0));
        stopped = wants_stop(callbacks);
    }
    const Report report = checker.finish(stopped);
    const bool timed = std::ranges::any_of(
        report.findings, [](const Finding& finding) { return finding.count > 0 && !finding.unit.empty(); });
    if (!timed && report.count(Verdict::fail) == 0) {
        fail("nothing in {} could be judged ({}); capture for longer, faster, or with more pins",
             opened.name(), report.notes.empty() ? "" : report.notes.front());
    }

    const ReportHeading heading{opened.name(),
                                bench.panel->name,
                                bench.mode->name,
                                bench.clock.uniform ? bench.clock.tick_hz : 0,
                                bench.ns_in(bench.clock.resolution_ticks),
                                bench.panel->overrides,
                                bench.panel->assumed.size()};
    CheckResult result{{}, report_table(heading, report), report_json(heading, report)};
    for (const Finding& finding : report.findings) {
        if (finding.first) result.violations.push_back(describe_violation(finding));
    }
    return result;
}

}  // namespace paneldrive
