#include "command/check.hpp"

#include <algorithm>
#include <filesystem>
#include <set>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/panel/panel_file.hpp"
#include "job/opening/opened_stream.hpp"
#include "job/setup/read_job.hpp"
#include "judge/glass/length_limit.hpp"
#include "output/format/formats.hpp"

namespace paneldrive {
namespace {

CheckEnd feed_checker(OpenedStream& opened, Checker& checker, LengthLimit& limit,
                      std::int64_t expected_fields, const Caller& caller) {
    const PanelInputs& inputs = opened.setting().inputs;
    const double field_ticks = inputs.mode->field_seconds() * inputs.clock.tick_hz;
    try {
        for (PinBlock block; opened.read(block);) {
            const auto fields = static_cast<std::int64_t>(static_cast<double>(block.tick(0)) / field_ticks);
            const bool reached = limit.cut(block);
            if (block.size() > 0) checker.feed(block);
            if (caller.progress) caller.progress(fields, expected_fields);
            if (reached) return CheckEnd::asked_length;
            if (caller.should_stop()) return CheckEnd::stopped;
        }
    } catch (const Stopped&) {
        return CheckEnd::stopped;
    }
    // Ctrl-C also ends the writer of a pipe, and that looks like the end of the input.
    return caller.should_stop() ? CheckEnd::stopped : CheckEnd::end_of_input;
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

void warn_of_rounding(const Report& report, const Caller& caller) {
    for (const Finding& row : report.findings) {
        if (row.result != Verdict::warning || is_dc(row)) continue;
        caller.warning(fmt::format(
            "rounding to the DAC's codes puts {} ({}) {:.2g} V past its limit; use a DAC with finer "
            "steps, or move that level of the panel file, such as video.white_volts, to the next code inside "
            "the limit",
            row.symbol, row.what, -row.margin));
    }
}

/// The worst of the rows on DC says enough.
void warn_of_dc(const Report& report, const Description& description, const Caller& caller) {
    const Finding* worst = nullptr;
    for (const Finding& finding : report.findings) {
        if (finding.result == Verdict::warning && is_dc(finding) &&
            (worst == nullptr || finding.measured_max > worst->measured_max))
            worst = &finding;
    }
    if (worst == nullptr) return;
    const bool from_rounding = description.dc != "off" && description.dc_promise == DcPromise::none;
    caller.warning(fmt::format(
        "a dot is left with {:.3f} V of DC, and the limit is {:g} V; do not loop this for long. `paneldrive "
        "preview --dc` shows where it is, and {} makes a stream without it",
        worst->measured_max, worst->max,
        from_rounding ? "a rig whose codes are centred on VVC" : "`paneldrive convert --dc loop`"));
}

std::string shortfall_text(const Report& report, const ReadOptions& options) {
    return fmt::format("the input ends after {} fields in {}, before the requested {}", report.fields,
                       format_time(report.seconds),
                       options.fields ? fmt::format("{} fields are complete", *options.fields)
                                      : format_time(options.duration_s.value_or(0)));
}

StreamReport check_opened(OpenedStream& opened, const ReadOptions& options, const Caller& caller) {
    const PanelInputs& inputs = opened.setting().inputs;
    Checker checker(opened.setting());
    LengthLimit limit(inputs, options.fields, options.duration_s);
    const std::int64_t expected_fields = options.fields.value_or(opened.description().fields.value_or(0));
    Report report = checker.finish(feed_checker(opened, checker, limit, expected_fields, caller));
    require_something_judged(report, opened.name());
    if (report.end == CheckEnd::end_of_input && limit.falls_short()) {
        const std::string shortfall = shortfall_text(report, options);
        caller.warning(shortfall);
        report.notes.push_back("the rest of the requested length: " + shortfall);
    }
    warn_of_dc(report, opened.description(), caller);
    warn_of_rounding(report, caller);
    return {{opened.name(), inputs.panel->name, inputs.mode->name,
             inputs.clock.uniform ? inputs.clock.tick_hz : 0, inputs.panel->overrides,
             !inputs.panel->assumed.empty()},
            std::move(report)};
}

/// Options that are wrong for every stream are refused once.
void require_batch_options(const ReadOptions& options) {
    require_valid_length(options.fields, options.duration_s);
    if (!options.format.empty()) find_format(options.format);
    if (!options.panel.empty()) load_panel(options.panel, options.set);
}

/// The same for all spellings of a path.
std::string identity_of(const std::string& path) {
    return (std::filesystem::absolute(stream_named_by(path)) / "").lexically_normal();
}

/// The same caller, whose messages begin with the name of the stream.
Caller naming_caller(const std::string& path, Caller caller) {
    for (MessageHandler* say : {&caller.notice, &caller.warning}) {
        *say = [path, plain = *say](const std::string& text) { plain(fmt::format("{}: {}", path, text)); };
    }
    return caller;
}

}  // namespace

CheckResult check_stream(const std::string& stream, const ReadOptions& options, const Caller& caller) {
    require_valid_length(options.fields, options.duration_s);
    OpenedStream opened(stream, options, caller);
    const auto [heading, report, error] = check_opened(opened, options, caller);
    return {describe_violations(report), report_table(heading, report), report_json(heading, report),
            report.end != CheckEnd::stopped, report.findings};
}

bool names_a_batch(const Words& paths, const ReadOptions& options) {
    return paths.size() > 1 ||
           (options.description.empty() && is_batch_folder(stream_named_by(paths.front())));
}

BatchReport check_batch(const Words& paths, const ReadOptions& options, const Caller& caller,
                        const std::function<void(const StreamReport&)>& on_checked) {
    require_batch_options(options);
    BatchReport batch;
    std::set<std::string> checked;
    std::set<std::string> read_with_another;
    const auto check_once = [&](const std::string& path) {
        const bool is_new = checked.insert(identity_of(path)).second;
        if (!batch.finished || !is_new) return;
        StreamReport& stream = batch.streams.emplace_back(StreamReport{{path}});
        try {
            const Caller naming = naming_caller(path, caller);
            OpenedStream opened(path, options, naming);
            stream = check_opened(opened, options, naming);
            for (const std::string& file : opened.files()) read_with_another.insert(identity_of(file));
        } catch (const Error& error) {
            stream.error = error.what();
        }
        on_checked(stream);
        batch.finished = !caller.should_stop();
    };
    for (const std::string& path : paths) {
        const std::string named = stream_named_by(path);
        const Words found = names_a_batch({named}, options) ? streams_in_folder(named) : Words{};
        if (found.empty()) check_once(named);
        for (const std::string& stream : found) {
            if (!read_with_another.contains(identity_of(stream))) check_once(stream);
        }
    }
    return batch;
}

}  // namespace paneldrive
