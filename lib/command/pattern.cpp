#include "command/pattern.hpp"

#include "base/error.hpp"
#include "engine/drawing_sequence.hpp"
#include "engine/write_streams.hpp"
#include "setup/callbacks.hpp"

namespace paneldrive {
namespace {

void require_amplitude(const Pattern& pattern, const Panel& panel, double volts) {
    if (pattern.name != "grey")
        fail<UsageError>("--amplitude is for the pattern grey; leave it out for {}", pattern.name);
    if (!(volts >= panel.least_amplitude_volts && volts <= panel.headroom_volts())) {
        fail<UsageError>("--amplitude {:g} V is outside the {}'s {:g} to {:g} V, either side of {:g} V",
                         volts, panel.name, panel.least_amplitude_volts, panel.headroom_volts(),
                         panel.centre.typical_volts);
    }
}

}  // namespace

Summary write_test_image(const TestImage& image, const Job& job, const Callbacks& callbacks) {
    const Messages messages = messages_of(callbacks);
    const Content content{
        .name = image.name, .still = image.steps == 1, .largest_volts = job.amplitude_volts.value_or(0)};
    const StreamDesign design = design_streams(job, job.mode_or_first(), content, messages);
    const std::int64_t usual_fields = std::int64_t{image.steps} * image.fields_per_step;
    const std::int64_t fields =
        job.playback.live ? usual_fields
                          : job.playback.asked_fields(design.plan().field_seconds()).value_or(usual_fields);
    if (fields / 2 < image.steps) {
        messages.warning(fmt::format("{} has {} steps and needs {} fields to show them all", image.name,
                                     image.steps, 2 * image.steps));
    }
    DrawingSequence drawings([&](int step) { return image.draw(design.dots.canvas(), step); }, image.steps,
                             fields);
    return write_streams(job, design, {drawings, fields}, callbacks);
}

Summary write_pattern(const Pattern& pattern, Job job, const Callbacks& callbacks) {
    for (DrivenPanel& driven : job.driven_panels) driven.drive.inversion = pattern.inversion;
    const Panel& panel = job.panel;
    if (!pattern.applies(panel)) {
        fail<UsageError>("the datasheet of the {} has no {} measurement; choose another pattern{}",
                         panel.name, pattern.name,
                         panel.file.builtin ? "" : ", or add its amplitudes under [measurements]");
    }
    if (job.amplitude_volts) require_amplitude(pattern, panel, *job.amplitude_volts);
    const Colour colour =
        job.driven_panels.size() == 1 ? job.driven_panels[0].colour.value_or(Colour::green) : Colour::green;
    const double v50_volts = job.curves.at(index_of(colour)).amplitude_at_transmittance(0.5);
    const auto draw = [&](const Canvas& canvas, int step) {
        return pattern.draw({&panel, v50_volts, canvas, job.amplitude_volts}, step);
    };
    return write_test_image({std::string(pattern.name), draw, pattern.steps(panel), pattern.fields_per_step},
                            job, callbacks);
}

}  // namespace paneldrive
