#include "job/engine/write_streams.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "job/engine/balanced_fields.hpp"
#include "job/engine/field_loop.hpp"
#include "job/engine/stream_length.hpp"
#include "job/engine/unbalanced_fields.hpp"

namespace paneldrive {
namespace {

std::string announcement(const Job& job, const Description& description, const RunInput& input,
                         const StreamLength& expected, double bytes_per_sample) {
    const auto size_of = [&](std::int64_t samples) {
        return format_bytes(bytes_per_sample * static_cast<double>(samples));
    };
    const std::string size =
        expected.fields > 0
            ? fmt::format("{} fields, about {}", expected.fields, size_of(expected.samples))
            : fmt::format("{}, {} a second", is_endless(job.playback) ? "no end" : "length unknown",
                          size_of(description.sample_rate_hz));
    return fmt::format("{} {}{} at {}: {}", description.panel.name, description.mode, input.mode_reason,
                       format_rate(description.sample_rate_hz), size);
}

/// A named pipe waits for its reader, so the user needs the steps before the run.
void say_how_to_read_pipes(const Job& job, const StreamDesign& design, const Caller& caller) {
    for (const std::string& line : split(load_steps_to_print(job, design, 0), '\n')) {
        if (!line.empty()) caller.notice(line);
    }
}

/// A live run needs a worker even on one thread, so that it can go on while its input stalls.
int worker_count(const Job& job) {
    constexpr int most_workers = 16;
    return job.threads > 1 || job.playback.live ? std::min(job.threads, most_workers) : 0;
}

void warn_if_unsafe_to_loop(const Panel& panel, const DcBalance& balance, double volt_fields,
                            std::int64_t fields, const Caller& caller) {
    if (fields == 0 || volt_fields == 0) return;
    const double mean_volts = volt_fields / static_cast<double>(fields) + balance.rounding_volts;
    if (mean_volts <= panel.dc_limit_volts) return;
    caller.warning(fmt::format(
        "if this piece plays alone in a loop, it can leave {:.3f} V of DC on a dot, and the limit "
        "is {:g} V; it is safe between the pieces around it, and --dc loop makes it safe to loop",
        mean_volts, panel.dc_limit_volts));
}

void run_stages(const Job& job, const StreamDesign& design, const RunInput& input, const Caller& caller,
                DotPool& pool, FieldLoop& loop) {
    const Playback& playback = job.playback;
    // A live source shows itself only when all that has piled up before it has been read. Both numbers are by
    // judgement.
    const int pictures_ahead = input.arrivals != nullptr ? 32 : 5;
    DotPipeline pipeline(design.dots, input.pictures, pool, playback.passes, worker_count(job),
                         pictures_ahead);
    const StopCheck stopped = [&] { return loop.poll_stop(); };
    const std::unique_ptr<FieldSequence> chosen =
        playback.live ? live_fields(pipeline, input.arrivals, stopped, caller.warning)
                      : exact_fields(pipeline, stopped);
    const auto write = [&](FieldSequence& fields) {
        if (playback.live) {
            loop.write_live(fields, playback.asked_fields(design.plan().field_seconds()));
        } else {
            loop.write_passes(fields, playback.passes, input.pass_fields);
        }
    };
    if (design.outputs.front().description.still) return write(*chosen);
    if (!design.balance) {
        if (design.is_unbalanced_video && !job.output.sink &&
            design.outputs.front().destination == Destination::pipe) {
            caller.warning(
                "with --dc off, video can leave DC that damages the panel, and a pipe plays it before it is "
                "measured; leave out that option unless you play it only briefly");
        }
        UnbalancedFields unbalanced(*chosen, design, caller.warning);
        write(unbalanced);
        return unbalanced.finish();
    }
    BalancedFields balanced(*chosen, design.dots, *design.balance, pool);
    write(balanced);
    warn_if_unsafe_to_loop(job.panel, *design.balance, balanced.worst_volt_fields(), loop.fields(), caller);
}

}  // namespace

Summary write_streams(const Job& job, const StreamDesign& design, const RunInput& input,
                      const Caller& caller) {
    const Description& description = design.outputs.front().description;
    const StreamLength expected = expected_length(job.playback, design, input.pass_fields);
    const bool to_named_pipes = std::ranges::any_of(design.outputs, &OutputDesign::is_named_pipe);
    if (to_named_pipes) say_how_to_read_pipes(job, design, caller);
    StreamOutputs outputs(job, design, expected.samples, caller.should_stop);
    if (job.announces)
        caller.notice(announcement(job, description, input, expected, outputs.bytes_per_sample()));
    outputs.warn_of_data_rate(caller);

    Summary summary{.panel = description.panel.name,
                    .mode = description.mode,
                    .sample_rate_hz = description.sample_rate_hz};
    DotPool pool(design.dots.grid);
    FieldLoop loop(design, outputs, caller, expected.fields);
    try {
        run_stages(job, design, input, caller, pool, loop);
    } catch (const SinkStopped& stop) {
        summary.fields = loop.fields();
        summary.samples = stop.records;
        summary.bytes = outputs.sink_bytes();
        summary.stopped = true;
        return summary;
    }
    if (loop.fields() == 0) fail("stopped before the first picture; nothing was written");
    if (!job.output.sink) {
        for (const OutputDesign& output : design.outputs) summary.outputs.push_back(output.path);
    }
    summary.fields = loop.fields();
    summary.samples = outputs.samples();
    summary.stopped = loop.stopped();
    summary.bytes = outputs.commit(summary.fields, summary.stopped);
    if (!to_named_pipes) summary.load = load_steps_to_print(job, design, summary.samples);
    return summary;
}

}  // namespace paneldrive
