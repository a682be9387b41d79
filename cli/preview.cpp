#include "command/preview.hpp"

#include <utility>

#include "console.hpp"
#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "input/source/transfer.hpp"
#include "job/setup/job.hpp"
#include "options.hpp"
#include "view/viewer_window.hpp"

namespace paneldrive::cli {
namespace {

constexpr const char* preview_usage = "INPUT [-p PANEL] -o PICTURE|MOVIE | --window [OPTIONS]";

struct PreviewArguments {
    std::string input;
    ReadOptions read;          ///< also those options of a video that a stream has too
    StreamArguments video;     ///< its other options, and --quiet
    std::string video_option;  ///< the name of one that was given, and that only a video takes
    Words dc_values;           ///< "" for each --dc without one
    PreviewOptions options;
};

Region parse_region(const std::string& text) {
    const Words parts = split(text, ',');
    std::array<int, 4> numbers{};
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        const auto number = parts.size() == numbers.size() ? parse_whole(parts[i]) : std::nullopt;
        if (!number || !std::in_range<int>(*number)) {
            fail<UsageError>("--region '{}' must be LEFT,TOP,DOTS,ROWS, such as 0,0,90,30", excerpt(text));
        }
        numbers.at(i) = static_cast<int>(*number);
    }
    return {numbers[0], numbers[1], numbers[2], numbers[3]};
}

/// --dc takes a value or none, so it may have taken the name of the input.
void settle_input_and_dc(PreviewArguments& arguments) {
    for (std::string value : arguments.dc_values) {
        const bool is_mode = std::ranges::count(dc_mode_spelling.names, to_lower(value)) > 0;
        if (arguments.input.empty() && (!is_mode || arguments.dc_values.size() == 1))
            arguments.input = std::exchange(value, "");
        if (value.empty()) {
            arguments.options.dc = true;
        } else {
            arguments.video.options.dc = dc_mode_spelling.name(dc_mode_spelling.parse(value));
            arguments.video_option = "--dc " + value;
        }
    }
    if (arguments.input.empty())
        fail<UsageError>("INPUT is missing; usage: paneldrive preview {}", preview_usage);
}

bool is_video(const PreviewArguments& arguments, const Caller& caller) {
    const ReadOptions& read = arguments.read;
    const bool said_stream =
        !read.format.empty() || !read.description.empty() || !read.map.empty() || read.capture;
    if (said_stream && !arguments.video_option.empty()) {
        fail<UsageError>(
            "{} is for a video, but -f, --description, --map and --capture are for a stream; leave one kind "
            "out",
            arguments.video_option);
    }
    if (said_stream || !arguments.video.options.input_format.empty()) return !said_stream;
    const InputKind kind = guess_input_kind(arguments.input, caller.should_stop);
    if (arguments.video_option.empty()) return kind == InputKind::video;
    if (kind != InputKind::stream) return true;
    fail<UsageError>(
        "{} is for a video, and {} is a stream; leave it out, or say with --input-format what else the input "
        "is",
        arguments.video_option, arguments.input);
}

StreamOptions conversion_options(const PreviewArguments& arguments) {
    StreamOptions options = arguments.video.options;
    const ReadOptions& read = arguments.read;
    options.panel = read.panel;
    options.mode = read.mode;
    options.set = read.set;
    options.rate_hz = read.rate_hz;
    options.type = read.type;
    options.pins = read.pins;
    options.scan_h = read.scan_h;
    options.scan_v = read.scan_v;
    return options;
}

void report_preview(const PreviewSummary& summary, const PreviewOptions& options, const Caller& caller) {
    const std::string fields = summary.fields == 1 ? fmt::format("field {}", options.first_field)
                                                   : fmt::format("{} fields", summary.fields);
    if (options.window) {
        caller.notice("showed " + fields +
                      (summary.left_out > 0
                           ? fmt::format(", but left {} of them out to keep the pace", summary.left_out)
                           : ""));
        return;
    }
    if (summary.stopped) fail("stopped before the end; {} holds only {}", options.output, fields);
    caller.notice(
        fmt::format("wrote {} at {}x{} to {}", fields, summary.width, summary.height, options.output));
}

int run_preview(PreviewArguments& arguments) {
    settle_input_and_dc(arguments);
    const Caller caller = console_caller(arguments.video.quiet);
    PreviewOptions& options = arguments.options;
    if (options.output.empty() && !options.window)
        fail<UsageError>("-o FILE is missing; usage: paneldrive preview {}", preview_usage);
    const bool video = is_video(arguments, caller);
    if (const std::string& gamma = arguments.video.options.gamma; !video && !gamma.empty() && !options.gamma)
        options.gamma = parse_gamma(gamma);
    report_preview(video ? preview_video(arguments.input, conversion_options(arguments), options, caller)
                         : preview(arguments.input, arguments.read, options, caller),
                   options, caller);
    return 0;
}

OptionGroup view_group(PreviewArguments& arguments) {
    constexpr int usual_magnification = 6;
    PreviewOptions& options = arguments.options;
    Option magnify = count_option(
        "--magnify",
        "Draw each dot in its place and colour, N pixels wide. Without N, a dot is 6 pixels wide.", 1, 64,
        [&options](std::int64_t n) { options.magnify = static_cast<int>(n); });
    magnify.value_optional = true;
    magnify.take = [take = magnify.take](const std::string& text) {
        take(text.empty() ? std::to_string(usual_magnification) : text);
    };
    Option dc = list_option(
        "--dc", "HOW",
        "Without HOW, draw the DC on each dot instead of the picture; a brighter dot has more DC. With HOW, "
        "cancel a video's DC as convert does: balance, loop or off. Give it twice for both.",
        arguments.dc_values, false);
    dc.value_optional = true;
    const Words gammas{"srgb", "2.2", "2.4"};
    return {
        "What to show",
        {text_option(
             "input", "INPUT",
             "A stream or a capture; or a video, a picture or sampled video, which needs -p; or - for "
             "standard input.",
             arguments.input),
         count_option("--field", "The field to show, or the first field of a movie. Fields count from 0.", 0,
                      limits::fields, [&options](std::int64_t n) { options.first_field = n; }),
         count_option("--fields", "How many fields a movie, a window or --dc takes. Default: all.", 1,
                      limits::fields, [&options](std::int64_t n) { options.fields = n; }),
         dc,
         magnify,
         {"--region", "LEFT,TOP,DOTS,ROWS", "Show only this part of the panel.",
          [&options](const std::string& text) { options.region = parse_region(text); }},
         {"--screen-gamma", "GAMMA",
          "The gamma of your screen: srgb or an exponent. Default: the gamma of the source.",
          [&options](const std::string& text) { options.gamma = parse_gamma(text); }, gammas},
         text_option(
             "--gamma", "GAMMA",
             "For a video, the gamma of the source, as in convert. For a stream, the same as --screen-gamma.",
             arguments.video.options.gamma, gammas)}};
}

OptionGroup destination_group(PreviewArguments& arguments) {
    PreviewOptions& options = arguments.options;
    const auto take_viewer = [&options](const std::string& name) {
        options.viewer = viewer_names().at(choose_word("viewer", name, viewer_names()));
        options.window = true;
    };
    return {"Output",
            {text_option("-o,--output", "FILE",
                         "A picture (.png) or a movie (.mp4, .mkv). The extension chooses which. With -, "
                         "standard output gets a PNG, or with --movie or several --fields a movie.",
                         options.output),
             flag_option("--movie", "Write a movie to a pipe, as uncompressed RGB in a NUT container.",
                         options.movie),
             flag_option("--window", "Show the fields in a window, at the panel's own pace, in place of -o.",
                         options.window),
             {"--viewer", "PROGRAM",
              "The same as --window, through ffplay or mpv. Default: the first that is installed.",
              take_viewer, viewer_names()},
             overwrite_option(options.overwrite),
             quiet_option(arguments.video.quiet)}};
}

/// The options of convert whose names `others` do not have.
OptionGroup video_group(PreviewArguments& arguments, const std::vector<OptionGroup>& others) {
    Words taken;
    for (const OptionGroup& group : others) {
        for (const Option& option : group.options) taken.push_back(option.names);
    }
    StreamArguments& video = arguments.video;
    OptionGroup result{"For a video, as in convert"};
    for (const OptionGroup& group :
         {length_group(video, true), input_group(video), tone_group(video), drive_group(video, true),
          output_group(video, false), run_group(video)}) {
        for (Option option : group.options) {
            if (std::ranges::count(taken, option.names) > 0) continue;
            option.take = [&arguments, name = option.names, take = option.take](const std::string& text) {
                arguments.video_option = name;
                take(text);
            };
            result.options.push_back(std::move(option));
        }
    }
    return result;
}

}  // namespace

Command preview_command() {
    const auto arguments = std::make_shared<PreviewArguments>();
    std::vector groups{view_group(*arguments), destination_group(*arguments), read_group(arguments->read)};
    groups.back().title = "For a video, a capture, or a stream without its description";
    groups.push_back(video_group(*arguments, groups));
    return {"preview",
            "Show what the panel would show: as a picture, as a movie, or in a window.",
            preview_usage,
            groups,
            {{"The first field of a stream", "paneldrive preview clip.raw -o clip.png"},
             {"All fields, as a movie", "paneldrive preview clip.raw -o glass.mp4"},
             {"The dots of the top left corner",
              "paneldrive preview clip.raw --magnify 12 --region 0,0,90,24 -o dots.png"},
             {"A video, in a window", "paneldrive preview clip.mp4 -p acx302ak --window"}},
            [arguments] { return run_preview(*arguments); }};
}

}  // namespace paneldrive::cli
