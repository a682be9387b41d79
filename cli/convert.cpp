#include "command/convert.hpp"

#include "console.hpp"
#include "options.hpp"
#include "setup/callbacks.hpp"
#include "setup/read_job.hpp"

namespace paneldrive::cli {
namespace {

int run_convert(const StreamArguments& arguments) {
    const Callbacks callbacks = console_callbacks(arguments.quiet);
    const Job job = read_job(arguments.options, messages_of(callbacks));
    if (arguments.names.size() == 1 && !is_folder_for_streams(arguments.options)) {
        report_stream(convert_input(arguments.names[0], job, callbacks), callbacks);
        return 0;
    }
    // One at a time, because each uses all the cores.
    std::vector<BatchItem> items = plan_conversions(arguments.names, job);
    run_batch(items, 1, callbacks, [&](const BatchItem& item) {
        item.summary ? callbacks.notice(summary_line(*item.summary)) : say_error(item.error);
    });
    return report_batch(items, arguments.options.output, callbacks);
}

}  // namespace

Command convert_command() {
    const auto arguments = std::make_shared<StreamArguments>();
    StreamOptions& options = arguments->options;
    const Option inputs =
        required(list_option("inputs", "INPUT...",
                             "Videos, pictures, a numbered sequence such as img%04d.png, or - for standard "
                             "input. With several inputs, the output is a folder.",
                             arguments->names, false));
    const OptionGroup picture{
        "Input and picture",
        {text_option("--fit", "HOW",
                     "How to fit a picture of another shape: contain (default) adds black bars, cover crops "
                     "it, and stretch distorts it.",
                     options.fit, fit_spelling.words()),
         text_option("--detail", "HOW",
                     "On a colour panel, smooth (default) has no colour fringes, and full has twice the "
                     "horizontal detail.",
                     options.detail, detail_spelling.words()),
         text_option("--field-order", "ORDER",
                     "Override the video's field order: auto (default), tff (top field first), bff (bottom "
                     "field first) or progressive.",
                     options.field_order, {"auto", "tff", "bff", "progressive"}),
         text_option("--deinterlace", "HOW",
                     "field shows each field at its own position (default on the colour panels). bwdif makes "
                     "a whole picture from each field (default on the lcx026ale).",
                     options.deinterlace, {"field", "bwdif"}),
         flag_option("--match-primaries",
                     "Convert the source's colours to the primaries in the panel's datasheet.",
                     options.match_primaries),
         count_option("--video-track",
                      "Which video track to show, if the input has several. They count from 1.", 1, 9999,
                      [&options](std::int64_t n) { options.video_track = static_cast<int>(n); }),
         text_option("--input-format", "NAME",
                     "Force an FFmpeg format or capture device, such as rawvideo or v4l2.",
                     options.input_format, {"rawvideo", "v4l2", "yuv4mpegpipe", "image2pipe"}),
         list_option("--input-option", "KEY=VALUE",
                     "An option of that format, such as video_size=640x480, pixel_format=rgb24 or "
                     "framerate=30. May be repeated.",
                     options.input_options, false)}};
    return {"convert",
            "Convert a video or a picture into a sample stream for every pin.",
            "INPUT... -p PANEL [-m MODE] -o OUT [OPTIONS]",
            {panel_group(*arguments, {inputs}, false), output_group(*arguments, true),
             length_group(*arguments, true), picture, tone_group(*arguments), drive_group(*arguments, true),
             run_group(*arguments)},
            {{"A video, at the panel's lowest rate", "paneldrive convert clip.mp4 -p acx302ak -o clip.raw"},
             {"Four fields for PulseView, at 50 MS/s",
              "paneldrive convert clip.mp4 -p lcx026ale --fields 4 --rate 50M -o clip.sr"},
             {"In an endless loop, on the FPGA player",
              "paneldrive convert clip.mp4 -p acx306ak --rig ice40 --loop -f dots -o - | paneldrive send -"}},
            [arguments] { return run_convert(*arguments); }};
}

}  // namespace paneldrive::cli
