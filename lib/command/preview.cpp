#include "command/preview.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "glass/dc_meter.hpp"
#include "setup/callbacks.hpp"
#include "setup/opened_stream.hpp"
#include "source/transfer.hpp"
#include "view/picture_writer.hpp"

namespace paneldrive {
namespace {

class PictureCounter : public GlassObserver {
public:
    void on_picture() override { on_each(count++); }

    std::function<void(std::int64_t)> on_each;
    std::int64_t count = 0;
};

/// Full brightness is the worst dot's DC, or the panel's limit if every dot is within that.
const Image& paint_dc(const DcMeter& meter, const Panel& panel, GlassPainter& painter,
                      const Messages& messages) {
    if (meter.pairs() == 0)
        fail("DC is a mean over pairs of fields, and there is no whole pair; give more fields");
    std::vector<float> light = meter.means_volts();
    for (float& value : light) value = std::isfinite(value) ? std::abs(value) : 0;
    const float worst_volts = std::ranges::max(light);
    const float full_volts = std::max({worst_volts, static_cast<float>(panel.dc_limit_volts), 1e-3F});
    for (float& value : light) value /= full_volts;
    messages.notice(
        fmt::format("the worst dot has {:.3f} V of DC, and the limit is {:g} V; black is 0 V, and full "
                    "brightness is {:.3f} V",
                    worst_volts, panel.dc_limit_volts, full_volts));
    return painter.paint(std::move(light));
}

}  // namespace

PreviewSummary preview(const std::string& stream, const ReadOptions& read, const PreviewOptions& options,
                       const Callbacks& callbacks) {
    if (destination_of(options.output) == Destination::terminal)
        fail<UsageError>("will not write a picture to a terminal; give -o a file name");
    OpenedStream opened(stream, read, callbacks);
    const Description& description = opened.description();
    const PanelInputs& inputs = opened.setting().inputs;
    const bool sees_video = (inputs.pins.analog & ((1U << inputs.panel->video_pins.size()) - 1)) != 0;
    if (!sees_video || !inputs.sees_scans() || !inputs.sees_rows()) {
        fail(
            "{} lacks pins that a picture needs: HST, HCK1, VST, VCK and the video; `paneldrive plot` draws "
            "the ones it has",
            opened.name());
    }
    PictureCounter counter;
    Glass glass(inputs, {&counter});
    GlassPainter painter(glass, description.curves(),
                         {options.gamma ? *options.gamma : parse_gamma(description.source_gamma),
                          options.magnify, options.region, description.colour.value_or(Colour::green)});
    OutputSet outputs(options.overwrite, opened.files());
    PreviewSummary summary{painter.image().width, painter.image().height};
    PictureWriter writer(outputs, options.output, summary.width, summary.height,
                         1 / inputs.mode->field_seconds());

    if (options.dc && writer.is_movie())
        fail<UsageError>("--dc draws one picture of all the fields; end the name with .png");
    DcMeter meter(inputs.mode->field_seconds());
    const std::int64_t wanted = writer.is_movie() || options.dc ? options.fields.value_or(INT64_MAX) : 1;
    counter.on_each = [&](std::int64_t field) {
        if (callbacks.progress) callbacks.progress(field + 1, description.fields.value_or(0));
        if (field < options.first_field || summary.fields == wanted) return;
        if (options.dc) {
            meter.add_field(glass.dots());
        } else {
            writer.write(painter.paint());
        }
        ++summary.fields;
    };
    try {
        for (PinBlock block; summary.fields < wanted && !wants_stop(callbacks) && opened.read(block);)
            glass.feed(block);
        summary.stopped = summary.fields < wanted && wants_stop(callbacks);
    } catch (const Stopped&) {
        summary.stopped = true;
    }
    if (summary.stopped && summary.fields == 0) throw Stopped();
    if (counter.count == 0)
        fail(
            "no field of {} reaches its last row, so the glass shows no picture; `paneldrive check` says why",
            opened.name());
    if (summary.fields == 0)
        fail("{} has fields 0 to {} only; give a lower --field", opened.name(), counter.count - 1);
    if (options.fields && summary.fields < wanted && !summary.stopped) {
        messages_of(callbacks).warning(fmt::format("{} ends early, so the preview has {} fields, not {}",
                                                   opened.name(), summary.fields, wanted));
    }
    if (options.dc) writer.write(paint_dc(meter, *inputs.panel, painter, messages_of(callbacks)));
    writer.finish();
    outputs.commit();
    return summary;
}

}  // namespace paneldrive
