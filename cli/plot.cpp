#include "command/plot.hpp"

#include "console.hpp"
#include "core/base/limits.hpp"
#include "options.hpp"

namespace paneldrive::cli {
namespace {

struct PlotArguments {
    std::string stream;
    ReadOptions read;
    PlotOptions options;
    bool quiet = false;
};

int run_plot(const PlotArguments& arguments) {
    const Caller caller = console_caller(arguments.quiet);
    plot(arguments.stream, arguments.read, arguments.options, caller);
    caller.notice("wrote " + arguments.options.output);
    return 0;
}

}  // namespace

Command plot_command() {
    const auto arguments = std::make_shared<PlotArguments>();
    PlotOptions& options = arguments->options;
    return {
        "plot",
        "Draw a timing diagram, with the measured intervals marked.",
        "STREAM -o FILE.svg [OPTIONS]",
        {{"What to draw",
          {stream_argument(arguments->stream),
           count_option("--field", "The field to draw. Fields count from 0, as in the report of check.", 0,
                        limits::fields, [&options](std::int64_t n) { options.field = n; }),
           text_option("--lines", "LINES",
                       "A line or a range of lines, numbered as in the report of check. The word start draws "
                       "the start of the field. Default: 10-11.",
                       options.lines, {"start"})}},
         {"Output",
          {required(
               text_option("-o,--output", "FILE.svg", "A file, or - for standard output.", options.output)),
           overwrite_option(options.overwrite), quiet_option(arguments->quiet)}},
         read_group(arguments->read)},
        {{"Two lines, with their pulses enlarged", "paneldrive plot clip.raw --lines 100-101 -o lines.svg"},
         {"The start of the second field", "paneldrive plot clip.raw --field 1 --lines start -o start.svg"}},
        [arguments] { return run_plot(*arguments); }};
}

}  // namespace paneldrive::cli
