#include "job/setup/stream_design.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/base/error.hpp"
#include "core/record/quantiser.hpp"
#include "drive/timing/solver.hpp"
#include "input/source/transfer.hpp"
#include "job/setup/dac_design.hpp"
#include "job/setup/doubtful_values.hpp"
#include "job/setup/output_choice.hpp"
#include "job/setup/timing_choice.hpp"

namespace paneldrive {
namespace {

/// All of them for an empty name.
std::vector<WiredInstrument> choose_instrument(const std::vector<WiredInstrument>& wired,
                                               const std::string& name) {
    if (name.empty()) return wired;
    Words names;
    for (const WiredInstrument& each : wired) names.push_back(each.instrument.name);
    return {wired[choose_word("instrument", name, names)]};
}

DotSettings dot_settings_for(const Job& job, const Mode& mode, const Plan& plan) {
    DotGrid grid = empty_grid(job.panel, mode, plan.drive.phase == Phase::delay);
    for (const DrivenPanel& driven : job.driven_panels)
        add_planes(grid, job.panel, driven.drive.scan, driven.colour);
    grid.first_picture_row = plan.first_picture_row;
    grid.picture_rows = plan.picture_rows;
    grid.aspect = mode.aspect * mode.rows / plan.picture_rows;
    grid.raster_lines = mode.frame_lines / 2;
    grid.source_lines = plan.source_lines;
    std::vector<std::optional<Dither>> no_dithers(grid.planes.size());
    return {grid,          job.curves, job.panel.black_volts, job.fit,
            job.rendering, job.detail, std::move(no_dithers)};
}

/// The curve whose 255 steps look even: the source's own, unless that is HDR or linear.
Transfer viewing_gamma(const Content& content) {
    if (content.transfer.is_hdr()) return {Transfer::Kind::power};
    return content.transfer.exponent == 1 ? Transfer{} : content.transfer;
}

Description describe(const Job& job, const Mode& mode, const DrivenPanel& driven, const Content& content) {
    Description description{"", job.panel, mode.name};
    description.scan = driven.drive.scan;
    description.wide = driven.drive.wide;
    description.vertical = vertical_spelling.name(driven.drive.vertical);
    description.phase =
        driven.drive.phase == Phase::strobe ? "strobe" : phase_spelling.name(driven.drive.phase);
    description.inversion = driven.drive.inversion;
    description.detail = detail_spelling.name(job.detail);
    description.colour = driven.colour;
    description.temperature_c = job.temperature_c;
    if (job.curves_measured) description.measured_curves = job.curves;
    description.gamma = content.transfer.is_hdr()
                            ? "tone-mapped"
                            : gamma_name(job.rendering.gamma.value_or(content.transfer));
    description.source_gamma = gamma_name(viewing_gamma(content));
    description.dc = dc_mode_spelling.name(job.dc);
    description.still = content.still;
    description.live = job.playback.live;
    description.risk = job.risk;
    description.source = content.name;
    description.rig = job.output.rig ? job.output.rig->name : "";
    return description;
}

void name_companions(std::span<OutputDesign> outputs) {
    for (OutputDesign& output : outputs) {
        for (const OutputDesign& other : outputs) {
            if (&other != &output)
                output.description.companions.push_back(
                    std::filesystem::path(other.path).filename().string());
        }
    }
}

/// A plan for each driven panel.
std::vector<Plan> solve_plans(const Job& job, const Mode& mode, const Caller& caller) {
    const std::int64_t rate_hz = choose_rate_hz(job, mode);
    const auto allowed_hz = job.output.rig ? job.output.rig->rates_hz() : std::vector<std::int64_t>();
    std::vector<Plan> plans;
    for (const DrivenPanel& driven : job.driven_panels) {
        plans.push_back(solve_plan(job.panel, mode, driven.drive, rate_hz, allowed_hz));
        if (plans.back().first_picture_row != plans.front().first_picture_row)
            fail<UsageError>("with --wide, the three panels need the same --scan-v");
    }
    if (const Plan& plan = plans.front(); plan.lines_held < plan.lines_dropped) {
        caller.notice(
            fmt::format("a field has time to hold VCK on {} of the {} dropped lines. The others are left out "
                        "without a pause, and the picture is the same. --set 'modes.{}.field_lines=[{}]' "
                        "makes time for all, at a lower field rate{}",
                        plan.lines_held, plan.lines_dropped, mode.name, plan.lines_to_hold_all,
                        plan.drive.wide && job.panel.wide && job.panel.wide->bands == Bands::scanned
                            ? ", and so does wide.bands = fast or skipped in a standard field"
                            : ""));
    }
    if (job.panel.video_delay_ns != 0 && plans.front().line.video_delay == 0) {
        caller.warning(
            fmt::format("a video delay of {:g} ns rounds to zero samples, because a sample lasts {:.3g} ns; "
                        "raise --rate to use it",
                        job.panel.video_delay_ns, 1e9 / static_cast<double>(rate_hz)));
    }
    return plans;
}

bool wants_dither(const Job& job, const Content& content, const std::vector<WiredInstrument>& wired,
                  const DotSettings& dots) {
    constexpr double most_grey_error = 1;  // in 255ths: one step of the source
    if (job.dither != DitherMode::automatic) return job.dither == DitherMode::on;
    // On other DACs a pattern keeps the exact codes that earlier releases gave it.
    const bool complementary = std::ranges::any_of(video_dacs(job.panel, wired), [&](const VideoDac& dac) {
        return has_complementary_codes(dac.channel, job.panel);
    });
    if (!content.is_video && !(content.has_greys && complementary)) return false;
    std::vector<VtCurve> shown;
    for (std::size_t plane = 0; plane < dots.grid.planes.size(); ++plane) shown.push_back(dots.curve(plane));
    return worst_grey_error(job.panel, shown, wired, job.rendering.gamma.value_or(viewing_gamma(content))) >
           most_grey_error;
}

/// Such video needs no DC balance, as long as no pair of fields straddles two of its pictures.
bool lasts_whole_pairs(double frames_per_second, double field_seconds) {
    if (frames_per_second <= 0) return false;
    const double pairs = 1 / (frames_per_second * 2 * field_seconds);
    return std::abs(std::round(pairs) / pairs - 1) < in_step_tolerance;
}

}  // namespace

std::vector<WiredInstrument> wire_outputs(const Job& job, const RigLoad& load, const Caller& caller) {
    if (!job.output.rig) {
        WiredInstrument plain{{}, plain_layout(job.panel, job.output.type, load.pins)};
        for (const AnalogChannel& channel : plain.layout.analog)
            plain.step_volts.push_back(is_float(channel.type) ? 0 : channel.volts_per_code);
        return {plain};
    }
    return wire_rig(*job.output.rig, job.panel, load, caller);
}

StreamDesign design_streams(const Job& job, const Mode& mode, const Content& content, const Caller& caller) {
    const std::vector<Plan> plans = solve_plans(job, mode, caller);
    warn_of_opposite_polarities(job, mode, caller);
    const std::int64_t rate_hz = plans.front().rate_hz;
    const auto all_wired = wire_outputs(
        job, {job.output.pins, rate_hz, std::max(job.panel.black_volts, content.largest_volts)}, caller);
    const auto wired = choose_instrument(all_wired, job.output.instrument);
    if (wired.size() * plans.size() > 1 && !job.output.sink &&
        destination_of(job.output.path) != Destination::file) {
        fail<UsageError>(
            "this makes {} streams, and a pipe takes one; give -o a file name, or choose one with {}",
            wired.size() * plans.size(), plans.size() > 1 ? "--color red, green or blue" : "--instrument");
    }

    StreamDesign design{
        dot_settings_for(job, mode, plans.front()), {}, job.output.rig ? job.output.rig->length_step() : 1};
    design.dots.may_use_blocks = !content.still && job.detail == Detail::smooth;
    if (job.output.rig) design.least_padding_samples = job.output.rig->restart_samples(rate_hz);
    if (wants_dither(job, content, all_wired, design.dots))
        design.dots.dithers = design_dithers(job, all_wired, design.dots);
    design.in_pairs = lasts_whole_pairs(content.frames_per_second, plans.front().field_seconds());
    design.first_field = std::llround(content.start_s / plans.front().field_seconds());
    if (design.in_pairs) design.first_field = made_even(design.first_field);
    const DcPromise dc_promise = design_dc(job, mode, all_wired, design, caller);
    if (content.still) design.balance.reset();
    design.is_unbalanced_video =
        job.dc == DcMode::off && content.is_video && !content.still && !design.in_pairs;
    const Caller once = saying_once(caller);
    for (std::size_t index = 0; index < plans.size(); ++index) {
        const DrivenPanel& driven = job.driven_panels[index];
        for (const WiredInstrument& each : wired) {
            Words parts;
            if (plans.size() > 1)
                parts.push_back(colour_spelling.name(driven.colour.value_or(Colour::green)));
            if (wired.size() > 1) parts.push_back(each.instrument.name);
            OutputDesign& output =
                design.outputs.emplace_back(place_output(job.output, each, wired.size() > 1, parts, caller));
            if (output.for_player && (design.length_step > 1 || design.least_padding_samples > 0))
                fail<UsageError>(
                    "the player cannot play the padding of length_step or restart_ns; leave those keys out "
                    "of the rig");
            output.plan = plans[index];
            output.first_plane = index;
            output.description = describe(job, mode, driven, content);
            warn_of_risky_overrides(output.description, once);
            output.description.format = output.format->name;
            output.description.sample_rate_hz = rate_hz;
            output.description.layout = each.layout;
            if (!each.instrument.channels.empty())
                output.description.dac_range_volts = each.instrument.range_volts;
            output.description.dithered = std::ranges::any_of(
                design.dots.dithers, [](const auto& dither) { return dither.has_value(); });
            output.description.dc_promise = dc_promise;
        }
        if (!job.output.sink) name_companions(std::span(design.outputs).last(wired.size()));
    }
    return design;
}

}  // namespace paneldrive
