// `paneldrive check`: a stream or a capture is judged by the model of the glass.

#include <algorithm>

#include "base/error.hpp"
#include "base/quantity.hpp"
#include "glass/length_limit.hpp"
#include "setup/callbacks.hpp"
#include "setup/opened_stream.hpp"
#include "setup/read_job.hpp"
#include "view/report_text.hpp"

namespace paneldrive {
namespace {

CheckEnd feed_checker(OpenedStream& opened, Checker& checker, LengthLimit& limit,
                      std::int64_t expected_fields, const Callbacks& callbacks) {
    const PanelInputs& inputs = opened.setting().inputs;
    const double field_ticks = inputs.mode->field_seconds() * inputs.clock.tick_hz;
    try {
        for (PinBlock block; opened.read(block);) {
            const auto fields = static_cast<std::int64_t>(static_cast<double>(block.tick(0)) / field_ticks);
            const bool reached = limit.cut(block);
            if (block.size() > 0) checker.feed(block);
            if (callbacks.progress) callbacks.progress(fields, expected_fields);
            if (reached) return CheckEnd::asked_length;
            if (wants_stop(callbacks)) return CheckEnd::stopped;
        }
    } catch (const Stopped&) {
        return CheckEnd::stopped;
    }
    // Ctrl-C also ends the writer of a pipe, and that looks like the end of the input.
    return wants_stop(callbacks) ? CheckEnd::stopped : CheckEnd::end_of_input;
}

void require_something_judged(const Report& report, const std::string& name) {
    const bool timed = std::ranges::any_of(report.findings, [](const Finding& finding) {
        return finding.result != Verdict::unjudged && !finding.unit.empty();
    });
    if (timed || report.count(Verdict::fail) > 0) return;
    if (report.end == CheckEnd::asked_length)
        fail("that part of {} is too short, so nothing could be judged; give a longer --duration", name);
    fail("nothing in {} could be judged ({}); capture for a longer time, at a higher rate, or with more pins",
         name, report.notes.empty() ? "" : report.notes.front());
}

/// Only the rows on DC give warnings, and the worst of them says enough.
void warn_of_dc(const Report& report, const Description& description, const Messages& messages) {
    const Finding* worst = nullptr;
    for (const Finding& finding : report.findings) {
        if (finding.result == Verdict::warning &&
            (worst == nullptr || finding.measured_max > worst->measured_max))
            worst = &finding;
    }
    if (worst == nullptr) return;
    const bool from_rounding = description.dc != "off" && description.dc_promise == DcPromise::none;
    messages.warning(fmt::format(
        "a dot is left with {:.3f} V of DC, and the limit is {:g} V; do not loop this for long. `paneldrive "
        "preview --dc` shows where it is, and {} makes a stream without it",
        worst->measured_max, worst->max,
        from_rounding ? "a rig in which one code gives exactly VVC" : "`paneldrive convert --dc loop`"));
}

std::string shortfall_text(const Report& report, const ReadOptions& options) {
    return fmt::format("the input ends after {} fields in {}, before the requested {}", report.fields,
                       format_time(report.seconds),
                       options.fields ? fmt::format("{} fields are complete", *options.fields)
                                      : format_time(options.duration_s.value_or(0)));
}

}  // namespace

CheckResult check(const std::string& stream, const ReadOptions& options, const Callbacks& callbacks) {
    require_valid_length(options.fields, options.duration_s);
    const Messages messages = messages_of(callbacks);
    OpenedStream opened(stream, options, callbacks);
    const PanelInputs& inputs = opened.setting().inputs;
    Checker checker(opened.setting());
    LengthLimit limit(inputs, options.fields, options.duration_s);
    const std::int64_t expected_fields = options.fields.value_or(opened.description().fields.value_or(0));
    Report report = checker.finish(feed_checker(opened, checker, limit, expected_fields, callbacks));
    require_something_judged(report, opened.name());
    if (report.end == CheckEnd::end_of_input && limit.falls_short()) {
        const std::string shortfall = shortfall_text(report, options);
        messages.warning(shortfall);
        report.notes.push_back("the rest of the requested length: " + shortfall);
    }

    const ReportHeading heading{opened.name(),
                                inputs.panel->name,
                                inputs.mode->name,
                                inputs.clock.uniform ? inputs.clock.tick_hz : 0,
                                inputs.ns_in(inputs.clock.resolution_ticks),
                                inputs.panel->overrides,
                                inputs.panel->assumed.size()};
    CheckResult result{
        {}, report_table(heading, report), report_json(heading, report), report.end != CheckEnd::stopped};
    for (const Finding& finding : report.findings) {
        if (finding.result == Verdict::fail) result.violations.push_back(describe_violation(finding));
    }
    warn_of_dc(report, opened.description(), messages);
    return result;
}

}  // namespace paneldrive
