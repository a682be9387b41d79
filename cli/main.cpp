#include <CLI/CLI.hpp>
#include <algorithm>

#include "command.hpp"
#include "console.hpp"
#include "core/base/error.hpp"
#include "input/decode/ffmpeg_log.hpp"
#include "process.hpp"

namespace paneldrive::cli {
namespace {

constexpr int failure_status = 1;
constexpr int usage_status = 2;

void add_option(CLI::App& parser, const Option& option) {
    if (option.value.empty()) {
        parser.add_flag_callback(option.names, [&] { option.take(""); });
        return;
    }
    CLI::Option* added = parser.add_option(option.names, [&](const CLI::results_t& values) {
        for (const std::string& value : values) option.take(value);
        return true;
    });
    added->expected(option.value_optional ? 0 : 1,
                    option.repeats && option.is_argument() ? CLI::detail::expected_max_vector_size : 1);
    added->allow_extra_args(option.repeats && option.is_argument());
    if (option.repeats) added->take_all();
}

/// Throws UsageError, in our own words where the parser's would not say what to do.
void parse(const Command& command, Words arguments) {
    CLI::App parser;
    parser.set_help_flag();
    parser.allow_extras();
    Words known;
    for (const OptionGroup& group : command.groups) {
        for (const Option& option : group.options) {
            add_option(parser, option);
            known.push_back(split(option.names, ',').back());
        }
    }
    for (const Option& option : command.unlisted) add_option(parser, option);
    const std::string hint = fmt::format("`paneldrive {} --help` lists the options", command.name);
    try {
        std::ranges::reverse(arguments);
        parser.parse(arguments);
    } catch (const CLI::ParseError& error) {
        fail<UsageError>("{}; {}", replace_all(error.what(), ": 1 required  missing", " needs a value"),
                         hint);
    }
    for (const std::string& extra : parser.remaining()) {
        if (extra == "--") continue;
        const std::string near =
            extra.starts_with("--") ? nearest_word(extra.substr(0, extra.find('=')), known) : "";
        fail<UsageError>("{} '{}'; {}", extra.starts_with('-') ? "unknown option" : "unexpected argument",
                         extra, near.empty() ? hint : "did you mean " + near + "?");
    }
    for (const OptionGroup& group : command.groups) {
        for (const Option& option : group.options) {
            if (!option.required || parser.count(split(option.names, ',').back()) > 0) continue;
            fail<UsageError>(
                "{} is missing; usage: paneldrive {} {}",
                option.is_argument() ? option.value : split(option.names, ',')[0] + " " + option.value,
                command.name, command.usage);
        }
    }
}

int run(Words arguments) {
    const std::vector<Command> commands = all_commands();
    if (arguments.empty()) {
        print_error_text(program_help(commands));
        return usage_status;
    }
    if (arguments[0] == "help" && arguments.size() > 1) arguments = {arguments[1], "--help"};
    const std::string first = arguments[0];
    if (first == "--help" || first == "-h" || first == "help") {
        print(program_help(commands));
    } else if (first == "--version") {
        print(fmt::format("paneldrive {} with FFmpeg {}\n", version(), ffmpeg_version()));
    } else if (first == "--manual-page") {  // this and the next are for the build
        print(manual_page(commands));
    } else if (first == "--bash-completion") {
        print(bash_completion(commands));
    } else if (same_word(first, "play")) {
        fail<UsageError>(
            "there is no command 'play'. To see a video on the screen as the panel would show it, run "
            "`paneldrive preview VIDEO -p PANEL --window`. To play it on a panel through the FPGA player, "
            "run `paneldrive convert VIDEO -p PANEL --rig player -o - | paneldrive send -`");
    } else {
        const Command& command = commands[choose_word("command", first, names_of(commands))];
        const auto options_end = std::ranges::find(arguments, "--");
        if (std::none_of(arguments.begin(), options_end,
                         [](const auto& word) { return word == "--help" || word == "-h"; })) {
            parse(command, {arguments.begin() + 1, arguments.end()});
            return command.run();
        }
        print(command_help(command));
    }
    return 0;
}

}  // namespace
}  // namespace paneldrive::cli

int main(int argc, char** argv) {
    using namespace paneldrive;
    try {
        cli::prepare_process();
        return cli::run({argv + 1, argv + argc});
    } catch (const PipeClosed&) {
        cli::clear_progress();
        return 0;
    } catch (const UsageError& error) {
        cli::say_error(error.what());
        return cli::usage_status;
    } catch (const std::bad_alloc&) {
        cli::say_error("out of memory; try a smaller picture, a lower --rate or fewer --threads");
    } catch (const std::exception& error) {
        cli::say_error(error.what());
    }
    return cli::failure_status;
}
