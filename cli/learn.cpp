#include "command/learn.hpp"

#include "console.hpp"
#include "options.hpp"

namespace paneldrive::cli {
namespace {

struct LearnArguments {
    std::string capture;
    ReadOptions read;
    std::string save;
    bool quiet = false;
};

int run_learn(const LearnArguments& arguments) {
    const std::string report =
        learn(arguments.capture, arguments.read, arguments.save, console_caller(arguments.quiet));
    if (!arguments.quiet) print(report);
    return 0;
}

}  // namespace

Command learn_command() {
    const auto arguments = std::make_shared<LearnArguments>();
    OptionGroup reading = read_group(arguments->read);
    reading.title = "What was captured";
    return {"learn",
            "Find a panel's assumed values in a capture of a driver that works.",
            "CAPTURE -p PANEL -m MODE [--map ...] [--save FILE] [OPTIONS]",
            {{"What to learn from",
              {required(text_option(
                   "input", "CAPTURE",
                   "Two fields of the driver's pins (.sr, VCD, CSV or a stream), or - for standard input.",
                   arguments->capture)),
               text_option("--save", "FILE",
                           "Create or update this panel file with the found values. -p then takes it.",
                           arguments->save),
               flag_option("-q,--quiet", "Leave out the report.", arguments->quiet)}},
             reading},
            {{"From eight channels of a logic analyzer",
              "paneldrive learn camera.sr -p acx302ak -m ntsc --map "
              "HST=D0,HCK1=D1,VST=D2,VCK=D3,EN=D4,WIDE=D5,RGT=D6,DWN=D7 --save my.toml"},
             {"Add what another mode shows", "paneldrive learn pal.vcd -p my.toml -m pal --save my.toml"}},
            [arguments] { return run_learn(*arguments); }};
}

}  // namespace paneldrive::cli
