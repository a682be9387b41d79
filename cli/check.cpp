#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/quantity.hpp"
#include "console.hpp"
#include "options.hpp"

namespace paneldrive::cli {
namespace {

struct CheckArguments {
    std::string stream;
    ReadOptions read;
    bool json = false;
    bool quiet = false;
};

int run_check(const CheckArguments& arguments) {
    const CheckResult result = check(arguments.stream, arguments.read, console_callbacks(arguments.quiet));
    try {
        if (arguments.json || !arguments.quiet) print(arguments.json ? result.json : result.table);
    } catch (const PipeClosed&) {
        return result.ok() ? 0 : 1;  // the verdict stands, whoever stops reading
    }
    for (const std::string& violation : arguments.quiet ? result.violations : Words{}) say_error(violation);
    return result.ok() ? 0 : 1;
}

}  // namespace

Command check_command() {
    const auto arguments = std::make_shared<CheckArguments>();
    ReadOptions& read = arguments->read;
    return {
        "check",
        "Check a stream or a capture against the datasheet, with a model of the panel.",
        "STREAM [-p PANEL -m MODE] [OPTIONS]",
        {{"What to check",
          {stream_argument(arguments->stream),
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
         {"Straight from a pipe",
          "paneldrive convert clip.mp4 -p acx302ak -m ntsc -o - | paneldrive check - -p acx302ak -m ntsc"},
         {"Your own driver, from a logic analyzer",
          "paneldrive check capture.sr -p acx302ak -m ntsc --map HST=D0,HCK1=D1,VST=D3,VCK=D4"}},
        [arguments] { return run_check(*arguments); }};
}

}  // namespace paneldrive::cli
