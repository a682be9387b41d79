#include "command/convert.hpp"

#include <algorithm>
#include <filesystem>

#include "core/base/arithmetic.hpp"
#include "core/base/error.hpp"
#include "core/io/destination.hpp"
#include "job/engine/video_sequence.hpp"
#include "job/engine/write_streams.hpp"
#include "job/setup/timing_choice.hpp"

namespace paneldrive {
namespace {

std::string describe_source(const SourceFacts& facts) {
    if (facts.still) return fmt::format("a {}x{} picture", facts.width, facts.height);
    return fmt::format("{}x{}{} at {:.4g} frames a second", facts.width, facts.height,
                       facts.interlaced ? " interlaced" : "", facts.frames_per_second);
}

std::optional<std::int64_t> expected_fields(const SourceFacts& facts, const Cut& cut) {
    if (facts.still) return cut.fields.value_or(2);
    return facts.seconds ? fields_in_cut(cut, *facts.seconds) : cut.fields;
}

std::string stem_of(const std::string& input) {
    return input == "-" ? "stdin" : std::filesystem::path(input).stem().string();
}

void refuse_output_among(const Words& inputs, const std::string& output) {
    const auto is_output = [&](const std::string& input) { return is_same_file(input, output); };
    if (std::ranges::any_of(inputs, is_output)) fail("{} is also an input; choose another folder", output);
}

}  // namespace

Summary convert_input(const std::string& input, Job job, const Caller& caller) {
    job.input_files.push_back(input);
    SourceOptions source = job.source;
    source.path = input;
    VideoSequence video(std::move(source), caller);
    const SourceFacts& facts = video.facts();
    const Mode& mode = job.mode_index ? job.mode_or_first() : choose_mode(job.panel, facts);
    if (facts.transfer.is_hdr() && job.rendering.gamma) caller.warning("--gamma does not apply to HDR video");
    const Content content{.name = std::filesystem::path(input).filename().string(),
                          .transfer = facts.transfer,
                          .still = facts.still,
                          .is_video = true,
                          .start_s = facts.still ? 0 : job.playback.start_s,
                          .frames_per_second = facts.interlaced ? 0 : facts.frames_per_second};
    const StreamDesign design = design_streams(job, mode, content, caller);

    const double field_seconds = design.plan().field_seconds();
    Cut cut{field_seconds, design.first_field, job.playback.asked_fields(field_seconds), design.in_pairs,
            rows_covered(design.dots.grid, facts.aspect, job.fit)};
    const RunInput run{video, expected_fields(facts, cut),
                       job.mode_index ? "" : fmt::format(" (chosen for {})", describe_source(facts)),
                       video.arrivals()};
    if (job.playback.live) cut.fields.reset();  // there the length limits the output, not the input
    video.set_cut(cut, design.run_up_fields());
    Summary summary = write_streams(job, design, run, caller);
    if (cut.fields && job.playback.passes == 1 && !summary.stopped && summary.fields < *cut.fields) {
        const std::int64_t loops = rounded_up(*cut.fields, summary.fields) / summary.fields;
        caller.notice(fmt::format("the video ends after {} of the {} fields{}", summary.fields, *cut.fields,
                                  design.is_unbalanced_video
                                      ? ""
                                      : fmt::format("; --loop {} repeats it for at least that long", loops)));
    }
    return summary;
}

std::vector<BatchItem> plan_conversions(const Words& inputs, const Job& job) {
    const std::string extension = prepare_folder(job);
    const std::filesystem::path folder = job.output.path;
    const auto shared = std::make_shared<const std::pair<Job, Words>>(job, inputs);
    std::vector<BatchItem> items;
    for (const std::string& input : inputs) {
        const bool stem_is_unique = std::ranges::count(inputs, stem_of(input), stem_of) == 1;
        const std::string base =
            folder / (stem_is_unique ? stem_of(input) : std::filesystem::path(input).filename().string());
        std::string output = base + extension;
        for (int n = 2; std::ranges::count(items, output, &BatchItem::output) > 0; ++n)
            output = fmt::format("{}-{}{}", base, n, extension);
        items.push_back({input, output, [input, output, shared](const Caller& caller) {
                             refuse_output_among(shared->second, output);
                             Job own = shared->first;
                             own.output.path = output;
                             return convert_input(input, std::move(own), caller);
                         }});
    }
    return items;
}

}  // namespace paneldrive
