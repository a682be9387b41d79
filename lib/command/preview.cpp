#include "command/preview.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <thread>

#include "command/convert.hpp"
#include "core/base/bounded_queue.hpp"
#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "input/source/transfer.hpp"
#include "job/opening/opened_stream.hpp"
#include "job/setup/read_job.hpp"
#include "judge/glass/dc_meter.hpp"
#include "view/picture_writer.hpp"
#include "view/viewer_window.hpp"

namespace paneldrive {
namespace {

class PictureWatcher : public GlassObserver {
public:
    void on_picture(std::span<const float> /*dots*/) override { on_each(count++); }

    std::function<void(std::int64_t)> on_each;
    std::int64_t count = 0;
};

/// Full brightness is the worst dot's DC, or the panel's limit if every dot is within that.
const Image& paint_dc(const DcMeter& meter, const Panel& panel, GlassPainter& painter, const Caller& caller) {
    if (meter.pairs() == 0)
        fail("DC is a mean over pairs of fields, and there is no whole pair; give more fields");
    std::vector<float> light = meter.means_volts();
    for (float& value : light) value = std::isfinite(value) ? std::abs(value) : 0;
    const float worst_volts = std::ranges::max(light);
    const float full_volts = std::max({worst_volts, static_cast<float>(panel.dc_limit_volts), 1e-3F});
    for (float& value : light) value /= full_volts;
    caller.notice(
        fmt::format("the worst dot has {:.3f} V of DC, and the limit is {:g} V; black is 0 V, and full "
                    "brightness is {:.3f} V",
                    worst_volts, panel.dc_limit_volts, full_volts));
    return painter.paint(std::move(light));
}

/// Whether each field becomes a picture.
bool shows_movie(const PreviewOptions& options) {
    if (options.dc) return false;
    return options.window || options.movie || picture_kind_of(options.output) == PictureKind::movie ||
           (options.output == "-" && options.fields > 1);
}

/// Empty for all that there are.
std::optional<std::int64_t> fields_to_show(const PreviewOptions& options) {
    return shows_movie(options) || options.dc ? options.fields : 1;
}

void require_fitting_output(const PreviewOptions& options, const Caller& caller) {
    if (options.window != options.output.empty())
        fail<UsageError>("give either -o FILE, to write a picture or a movie, or --window");
    if (options.window) return;
    if (destination_of(options.output) == Destination::terminal)
        fail<UsageError>("will not write a picture to a terminal; give -o a file name, or use --window");
    const std::optional<PictureKind> named = picture_kind_of(options.output);
    if (options.dc && (options.movie || named == PictureKind::movie))
        fail<UsageError>("--dc draws one picture of all the fields, not a movie; end the name with .png");
    if (options.movie && named == PictureKind::picture)
        fail<UsageError>("{} is the name of a picture; for --movie end it with .mp4 or .mkv", options.output);
    if (options.fields > fields_to_show(options))
        caller.warning(
            "a picture shows one field, so --fields has no effect; for a movie end the name with .mp4 or "
            ".mkv");
}

void require_picture_pins(const OpenedStream& opened) {
    const PanelInputs& inputs = opened.setting().inputs;
    const bool sees_video = (inputs.pins.analog & ((1U << inputs.panel->video_pins.size()) - 1)) != 0;
    Words lacks;
    for (const Role role :
         {Role::hst, inputs.pins.has(Role::hck2) ? Role::hck2 : Role::hck1, Role::vst, Role::vck}) {
        if (!inputs.pins.has(role)) lacks.push_back(inputs.panel->pin(role));
    }
    if (!sees_video) lacks.emplace_back("the video");
    if (lacks.empty()) return;
    fail("{} lacks pins that a picture needs: {}; `paneldrive plot` draws the ones it has", opened.name(),
         join(lacks));
}

/// Converts a video on a thread of its own, and hands over the records without a file between.
/// The conversion runs only a little ahead of its reader, and ends when this is destroyed.
class RunningConversion {
public:
    /// `wanted_fields` is how many will be read, if that is known; a picture then lasts that long.
    RunningConversion(const std::string& input, StreamOptions options,
                      std::optional<std::int64_t> wanted_fields, const Caller& caller) {
        options.sink.start = [this](const RecordLayout& layout) { layouts_.push_back(layout); };
        options.sink.write = [this](const RecordBlock& block) {
            const std::size_t bytes = block.records * layouts_.at(block.stream).record_bytes;
            return pieces_.put({block.stream, {block.data, block.data + bytes}});
        };
        Job job = read_job(options, caller);
        if (job.driven_panels.size() > 1)
            fail<UsageError>("a preview shows one panel; give --color red, green or blue");
        job.announces = false;
        // A length would cut each pass of a loop short, or make a piece whose DC is judged as if it played
        // alone.
        if (Playback& playback = job.playback;
            wanted_fields && !playback.duration_s && playback.passes == 1 && playback.start_s == 0)
            playback.fields = made_even(*wanted_fields);
        thread_ = std::jthread([this, input, job, caller](const std::stop_token& destroyed) {
            const std::stop_callback stop_waiting(destroyed, [this] { pieces_.abandon(); });
            const auto should_stop = [&] { return destroyed.stop_requested() || caller.should_stop(); };
            try {
                convert_input(input, job, {caller.notice, caller.warning, nullptr, should_stop});
                pieces_.end();
            } catch (...) {
                pieces_.end(std::current_exception());
            }
        });
    }

    /// Waits for the first records. There is a source for each instrument of the rig. An error of the
    /// conversion is thrown here, or by a source after its last record.
    std::vector<RecordSource> sources() {
        if (!take_piece()) throw Stopped();
        std::vector<RecordSource> sources;
        for (const RecordLayout& layout : layouts_) {
            sources.push_back({parse_description(layout.description_json, "the conversion"),
                               std::bind_front(&RunningConversion::read, this, layout.stream)});
        }
        return sources;
    }

private:
    /// Some records of one instrument.
    struct Piece {
        std::size_t stream = 0;
        std::vector<std::byte> bytes;
    };

    /// Returns false at the end.
    bool take_piece() {
        const std::optional<Piece> piece = pieces_.take();
        if (!piece) return false;
        unread_.resize(layouts_.size());
        std::deque<std::byte>& unread = unread_.at(piece->stream);
        unread.insert(unread.end(), piece->bytes.begin(), piece->bytes.end());
        return true;
    }

    std::size_t read(std::size_t stream, std::span<std::byte> records) {
        std::deque<std::byte>& unread = unread_.at(stream);
        for (bool more = true; more && unread.size() < records.size();) more = take_piece();
        const auto end = unread.begin() + std::min(std::ssize(unread), std::ssize(records));
        const std::byte* filled = std::copy(unread.begin(), end, records.data());
        unread.erase(unread.begin(), end);
        return filled - records.data();
    }

    std::vector<RecordLayout> layouts_;  ///< all are there before the first piece
    BoundedQueue<Piece> pieces_{2};      ///< so that the conversion has the next one ready
    /// For each instrument. They take turns by whole fields, and the reader needs them side by side.
    std::vector<std::deque<std::byte>> unread_;
    std::jthread thread_;  ///< last, so that it ends before the rest is destroyed
};

/// One preview, from its options to its closed output.
class Preview {
public:
    Preview(const PreviewOptions& options, const Caller& caller)
        : options_(options), caller_(caller), user_stop_(caller.should_stop) {
        require_fitting_output(options, caller);
        caller_.should_stop = [this] { return user_stop_() || window_.is_closed(); };
    }

    /// With this caller, closing the window also stops the input.
    [[nodiscard]] const Caller& caller() const { return caller_; }

    PreviewSummary show(OpenedStream& opened) {
        require_picture_pins(opened);
        try {
            write_pictures(opened);
        } catch (const PipeClosed&) {
            if (!options_.window) throw;
            summary_.stopped = true;
        }
        if (options_.window && !window_.finish(user_stop_)) report_failed_viewer();
        return summary_;
    }

private:
    void write_pictures(OpenedStream& opened) {
        const Description& description = opened.description();
        const PanelInputs& inputs = opened.setting().inputs;
        const double field_seconds = inputs.mode->field_seconds();
        PictureWatcher watcher;
        Glass glass(inputs, {&watcher});
        GlassPainter painter(glass, description.curves(),
                             {options_.gamma ? *options_.gamma : parse_gamma(description.source_gamma),
                              options_.magnify, options_.region, description.colour.value_or(Colour::green)});
        summary_ = {painter.image().width, painter.image().height};
        const std::string title = fmt::format("{} on the {}", opened.name(), inputs.panel->name);
        const bool stays_open = description.still || options_.dc || options_.fields == 1;
        const std::string path =
            options_.window ? window_.open(options_.viewer, title, stays_open) : options_.output;
        OutputSet outputs(options_.overwrite, opened.files());
        PictureWriter writer(
            outputs, path, summary_.width, summary_.height, 1 / field_seconds,
            options_.window || shows_movie(options_) ? PictureKind::movie : PictureKind::picture);
        DcMeter meter(field_seconds);
        PicturePace pace(field_seconds);
        watcher.on_each = [&](std::int64_t field) {
            if (caller_.progress) caller_.progress(field + 1, description.fields.value_or(0));
            if (field < options_.first_field || summary_.fields == wanted_) return;
            if (options_.dc) {
                meter.add_field(glass.dots());
            } else if (!options_.window || pace.wait()) {
                writer.write(painter.paint());
            } else {
                ++summary_.left_out;
            }
            ++summary_.fields;
        };
        feed(opened, glass);
        if (options_.window && summary_.stopped) return;
        explain_missing_fields(opened.name(), watcher.count);
        if (options_.dc) writer.write(paint_dc(meter, *inputs.panel, painter, caller_));
        writer.finish();
        outputs.commit();
    }

    /// A viewer also reports a failure if its window is taken away from it.
    void report_failed_viewer() const {
        // By judgement: the pictures that a viewer may read while it starts, before it finds no display.
        constexpr int most_read_without_a_window = 30;
        if (summary_.fields - summary_.left_out <= most_read_without_a_window)
            fail("{} failed; if there is no display to open a window on, give -o a file name",
                 window_.viewer());
        caller_.warning(window_.viewer() + " ended with an error, so the preview ends");
    }

    void feed(OpenedStream& opened, Glass& glass) {
        try {
            for (PinBlock block; summary_.fields < wanted_ && !caller_.should_stop() && opened.read(block);)
                glass.feed(block);
            summary_.stopped = summary_.fields < wanted_ && caller_.should_stop();
        } catch (const Stopped&) {
            summary_.stopped = true;
        }
    }

    void explain_missing_fields(const std::string& name, std::int64_t fields_read) const {
        if (summary_.stopped && summary_.fields == 0) throw Stopped();
        if (fields_read == 0)
            fail(
                "no field of {} reaches its last row, so the glass shows no picture; `paneldrive check` says "
                "why",
                name);
        if (summary_.fields == 0)
            fail("{} has fields 0 to {} only; give a lower --field", name, fields_read - 1);
        if (options_.fields && summary_.fields < wanted_ && !summary_.stopped) {
            caller_.warning(fmt::format("{} ends early, so the preview has {} fields, not {}", name,
                                        summary_.fields, wanted_));
        }
    }

    PreviewOptions options_;
    std::int64_t wanted_ = fields_to_show(options_).value_or(INT64_MAX);
    Caller caller_;
    StopCheck user_stop_;
    ViewerWindow window_;
    PreviewSummary summary_;
};

}  // namespace

PreviewSummary preview(const std::string& stream, const ReadOptions& read, const PreviewOptions& options,
                       const Caller& caller) {
    Preview run(options, caller);
    OpenedStream opened(stream, read, run.caller());
    return run.show(opened);
}

PreviewSummary preview_video(const std::string& input, const StreamOptions& conversion,
                             const PreviewOptions& options, const Caller& caller) {
    Preview run(options, caller);
    std::optional<std::int64_t> wanted_fields = fields_to_show(options);
    if (wanted_fields) *wanted_fields += options.first_field;
    RunningConversion running(input, conversion, wanted_fields, run.caller());
    OpenedStream opened(input, running.sources(), {conversion.panel, conversion.rig, conversion.vt});
    const Description& made = opened.description();
    caller.notice(fmt::format("{} {} at {}", made.panel.name, made.mode, format_rate(made.sample_rate_hz)));
    return run.show(opened);
}

}  // namespace paneldrive
