#include "job/setup/stream_design.hpp"

#include <filesystem>

#include "output/rig/load_steps.hpp"

namespace paneldrive {
namespace {

/// A piece that is balanced to join others can leave DC when it loops alone.
bool may_loop(const Description& description) {
    return description.risk.empty() &&
           (description.still || description.dc_promise != DcPromise::ten_seconds);
}

}  // namespace

std::string load_steps_for_panel(const Job& job, const StreamDesign& design, const OutputDesign& member,
                                 std::int64_t samples, FileNames names) {
    if (!job.output.rig) return "";
    std::vector<FileToLoad> files;
    for (const OutputDesign& output : design.outputs) {
        if (output.first_plane != member.first_plane) continue;
        if (output.destination != Destination::file && !output.is_named_pipe) return "";
        std::filesystem::path path = output.path;
        if (names == FileNames::without_folder) path = output.format->is_folder() ? "." : path.filename();
        files.push_back({.instrument = &output.instrument,
                         .layout = &output.description.layout,
                         .path = path.string(),
                         .format = std::string(output.format->name),
                         .is_named_pipe = output.is_named_pipe,
                         .rate_hz = output.plan.rate_hz,
                         .samples = samples,
                         .loops = may_loop(output.description) && !design.is_unbalanced_video});
    }
    return load_steps(*job.output.rig, files);
}

std::string load_steps_to_print(const Job& job, const StreamDesign& design, std::int64_t samples) {
    std::string steps;
    for (const OutputDesign& output : design.outputs) {
        if (output.instrument.name == design.outputs.front().instrument.name)  // once for each panel
            steps += load_steps_for_panel(job, design, output, samples, FileNames::as_given);
    }
    return steps;
}

}  // namespace paneldrive
