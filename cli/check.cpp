#include "command/check.hpp"

#include "console.hpp"
#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "options.hpp"

namespace paneldrive::cli {
namespace {

struct CheckArguments {
    Words streams;
    ReadOptions read;
    bool json = false;
    bool quiet = false;
};

/// The verdict stands, whoever stops reading.
void print_report(const std::string& text) {
    try {
        print(text);
    } catch (const PipeClosed&) {
        return;
    }
}

int run_batch_check(const CheckArguments& arguments, const Caller& caller) {
    const bool prints_text = !arguments.json && !arguments.quiet;
    const BatchReport batch =
        check_batch(arguments.streams, arguments.read, caller, [&](const StreamReport& stream) {
            if (prints_text) print_report(verdict_lines(stream));
            if (!arguments.quiet) return;
            for (const std::string& fault :
                 stream.error.empty() ? describe_violations(stream.report) : Words{stream.error})
                say_error(stream.heading.name + ": " + fault);
        });
    if (prints_text) print_report(batch_verdict(batch));
    if (arguments.json) print_report(batch_json(batch));
    return batch.ok() ? 0 : 1;
}

int run_check(const CheckArguments& arguments) {
    const Caller caller = console_caller(arguments.quiet);
    if (names_a_batch(arguments.streams, arguments.read)) return run_batch_check(arguments, caller);
    const CheckResult result = check_stream(arguments.streams.front(), arguments.read, caller);
    if (arguments.json || !arguments.quiet) print_report(arguments.json ? result.json : result.table);
    for (const std::string& violation : arguments.quiet ? result.violations : Words{}) say_error(violation);
    return result.ok() ? 0 : 1;
}

}  // namespace

Command check_command() {
    const auto arguments = std::make_shared<CheckArguments>();
    ReadOptions& read = arguments->read;
    Option streams =
        required(list_option("streams", "STREAM...",
                             "A stream in any format, a capture (.sr, VCD, CSV), or - for standard input. "
                             "Several of them, or the folder of a batch, get a line each.",
                             arguments->streams, false));
    streams.take = [take = streams.take](const std::string& path) {
        if (path.empty()) fail<UsageError>("STREAM is empty; give it a value");
        take(path);
    };
    return {
        "check",
        "Check a stream or a capture against the datasheet, with a model of the panel.",
        "STREAM... [-p PANEL -m MODE] [OPTIONS]",
        {{"What to check",
          {streams,
           count_option("--fields",
                        "Check only the first N fields. Use this for a pipe that has no end. Default: all.",
                        1, limits::fields, [&read](std::int64_t count) { read.fields = count; }),
           {"--duration", "TIME", "Check only this much time, such as 1.5, 40ms or 1:02:03.",
            [&read](const std::string& text) { read.duration_s = parse_seconds("--duration", text); }},
           flag_option("--json", "Print the report as JSON.", arguments->json),
           flag_option("-q,--quiet", "Leave out the table, and name only the violations.",
                       arguments->quiet)}},
         read_group(read)},
        {{"A stream, with its description beside it", "paneldrive check clip.raw"},
         {"Every stream of a batch", "paneldrive check patterns/"},
         {"Straight from a pipe",
          "paneldrive convert clip.mp4 -p acx302ak -m ntsc -o - | paneldrive check - -p acx302ak -m ntsc"},
         {"Your own driver, from a logic analyzer",
          "paneldrive check capture.sr -p acx302ak -m ntsc --map HST=D0,HCK1=D1,VST=D3,VCK=D4"}},
        [arguments] { return run_check(*arguments); }};
}

}  // namespace paneldrive::cli
