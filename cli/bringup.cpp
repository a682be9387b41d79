#include "command/bringup.hpp"

#include <unistd.h>

#include <utility>

#include "command/send.hpp"
#include "console.hpp"
#include "core/base/error.hpp"
#include "core/io/input_file.hpp"
#include "job/setup/read_job.hpp"
#include "options.hpp"

namespace paneldrive::cli {
namespace {

struct BringupArguments : StreamArguments {
    bool guided = false;
    std::string save;
    std::string simulate;
    std::string device;
    bool unchecked = false;
    std::string redo;
};

/// Lines from standard input, which may be a terminal. It reads no further than the line's end.
class TypedLines {
public:
    std::optional<std::string> read(const StopCheck& stop) {
        constexpr std::size_t longest_line = 200;
        std::string line;
        while (wait_for_bytes(STDIN_FILENO, stop)) {
            char c = 0;
            if (::read(STDIN_FILENO, &c, 1) != 1) return line.empty() ? std::nullopt : echoed(line);
            if (c == '\0') continue;  // half of a character in UTF-16
            const char before = std::exchange(last_, c);
            if (before == '\r' && c == '\n') continue;
            if (c == '\r' || c == '\n') return echoed(line);
            if (line.size() < longest_line) line += c;
        }
        return std::nullopt;
    }

private:
    /// A terminal has shown it already.
    static std::optional<std::string> echoed(const std::string& line) {
        if (isatty(STDIN_FILENO) == 0) print(without_controls(line) + "\n");
        return line;
    }

    char last_ = 0;
};

int run_guided_bringup(const BringupArguments& arguments) {
    if (arguments.save.empty())
        fail<UsageError>("--guided needs a panel file for what it finds; add --save my-panel.toml");
    GuidedOptions guided{arguments.options, arguments.save,      arguments.simulate,
                         arguments.device,  arguments.unchecked, arguments.redo};
    StreamOptions& stream = guided.stream;
    const bool describes_other_hardware =
        !stream.format.empty() || !stream.type.empty() || !stream.pins.empty();
    if (guided.simulate.empty() && stream.rig.empty() && !describes_other_hardware) {
        const bool is_earlier = has_earlier_board(guided.device);
        stream.rig = is_earlier ? "ice40" : "player";
        print(
            fmt::format("The cards play on the FPGA player, with --rig {}. For other hardware give --rig or "
                        "-f, and for none, --simulate PANEL.\n",
                        stream.rig));
        if (is_earlier)
            print(
                "That rig is for the earlier analog board. With the board of analog.md, type quit, load this "
                "release's bitstream, and tie the wire BOARD to ground.\n");
    }
    TypedLines lines;
    run_guided(guided, {print, [&](const StopCheck& stop) { return lines.read(stop); }},
               console_caller(arguments.quiet));
    return 0;
}

int run_bringup(const BringupArguments& arguments) {
    if (arguments.guided) return run_guided_bringup(arguments);
    if (!arguments.save.empty() || !arguments.simulate.empty() || !arguments.device.empty() ||
        !arguments.redo.empty() || arguments.unchecked)
        fail<UsageError>(
            "--save, --redo, --simulate, --device and --unchecked are for the cards; add --guided");
    if (arguments.options.output.empty())
        fail<UsageError>("-o DIR is missing; name a folder for the streams, or add --guided");
    const Caller caller = console_caller(arguments.quiet, "streams");
    const std::vector<BatchItem> items = make_bringup(read_job(arguments.options, caller), caller);
    for (const BatchItem& item : items) {
        if (!item.error.empty()) say_error(item.name + ": " + item.error);
    }
    const int status = report_batch(items, arguments.options.output, caller);
    caller.notice("read index.txt in that folder before you play any of these streams");
    return status;
}

OptionGroup guided_group(BringupArguments& arguments) {
    return {
        "Cards",
        {flag_option("--guided",
                     "Show a few cards on the panel, and ask a question about each. They play on the FPGA "
                     "player, unless --rig or -f names other hardware.",
                     arguments.guided),
         text_option("--save", "FILE",
                     "The panel file that takes each answer. If it exists, the cards go on from it.",
                     arguments.save),
         text_option(
             "--redo", "CARD",
             "Forget what this card found, and show it again: rulers, polarity, delay, patches or confirm.",
             arguments.redo),
         text_option("--simulate", "PANEL",
                     "Rehearse: draw each card as a picture, on the model of this panel file.",
                     arguments.simulate),
         text_option("--device", "WHICH", "The player's USB port or serial number. Default: the only FT232H.",
                     arguments.device),
         flag_option("--unchecked",
                     "Play the cards of --rig player although the board does not answer, or names no panel.",
                     arguments.unchecked)}};
}

}  // namespace

Command bringup_command() {
    const auto arguments = std::make_shared<BringupArguments>();
    OptionGroup output = output_group(*arguments, false);
    Option& folder = output.options.front();
    folder.required = false;
    folder.help = "A folder. Default with --guided: my-cards for --save my.toml.";
    return {"bringup",
            "Find a panel's assumed values on the bench, with cards or with short streams.",
            "-p PANEL [-m MODE] (--guided --save FILE | -o DIR) [OPTIONS]",
            {panel_group(*arguments, {}, false), guided_group(*arguments), output,
             drive_group(*arguments, false), run_group(*arguments)},
            {{"Cards on the FPGA player", "paneldrive bringup -p acx302ak --guided --save my-panel.toml"},
             {"A rehearsal, without hardware",
              "paneldrive bringup -p acx302ak --guided --simulate true.toml --save rehearsal.toml"},
             {"A stream for each value, to load by hand",
              "paneldrive bringup -p acx302ak --rig m2p-4ch -o bringup"}},
            [arguments] { return run_bringup(*arguments); }};
}

}  // namespace paneldrive::cli
