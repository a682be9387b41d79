#include "input/sampled/field_decoder.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "input/sampled/wss.hpp"

namespace paneldrive {
namespace {

/// Weaker bursts, as a part of the depth of sync, mean monochrome video. The standards have 0.5.
constexpr float least_burst = 0.06F;

/// Tries `likely` first, and else takes the system with the strongest burst.
std::optional<Subcarrier> find_subcarrier(SampleWindow& samples, const TelevisionField& field,
                                          const ColourSystem* likely) {
    std::optional<Subcarrier> best;
    const auto try_system = [&](const ColourSystem& system) {
        if (system.frame_lines != field.raster->frame_lines) return;
        const float to_beat = best ? best->burst_amplitude : least_burst * field.lines.depth;
        if (auto carrier = lock_subcarrier(samples, field, system, to_beat)) best = std::move(carrier);
    };
    if (likely != nullptr) try_system(*likely);
    if (!best) std::ranges::for_each(colour_systems, try_system);
    return best;
}

/// What turns a field's samples into levels from 0 for black to 1 for white.
struct FieldScale {
    float gain = 1;
    std::vector<float> blacks;  ///< of each line, upright and before the gain
    float chroma_gain = 1;
};

float measure_sync_depth(const PorchLevels& porch) {
    std::vector<float> depths(porch.tips.size());
    std::ranges::transform(porch.blankings, porch.tips, depths.begin(), std::minus{});
    std::ranges::sort(depths);
    const auto wild = std::ssize(depths) / 16;
    return std::accumulate(depths.begin() + wild, depths.end() - wild, 0.0F) /
           static_cast<float>(std::ssize(depths) - 2 * wild);
}

/// From blanking to the signal's own white, which sets the standard burst. Stated levels may lie anywhere,
/// and must scale the colour as they scale the luma. Where sync is far from what they suggest, as it is under
/// the pilot tone of a PAL disc, the field's nominal depth counts.
float measure_true_white(SampleWindow& samples, const TelevisionField& field, float stated_range) {
    constexpr float most_difference = 0.2F;  // real tapes have 0.15, and a real PAL disc has 0.39
    const float by_sync = measure_sync_depth(measure_porch_levels(samples, field)) / field.raster->sync_depth;
    return std::abs(by_sync / stated_range - 1) < most_difference
               ? by_sync
               : field.lines.depth / field.raster->sync_depth;
}

FieldScale measure_scale(SampleWindow& samples, const TelevisionField& field,
                         const std::optional<Subcarrier>& carrier, const CompositeLevels& levels) {
    const Raster& raster = *field.raster;
    const float setup = levels.has_setup ? raster.setup : 0;
    FieldScale scale;
    float white = 0;  // above blanking
    if (levels.stated) {
        const auto [stated_black, stated_white] = *levels.stated;
        scale.blacks.assign(field.lines.starts.size(), stated_black);
        white = (stated_white - stated_black) / (1 - setup);
    } else {
        const PorchLevels porch = measure_porch_levels(samples, field);
        const float measured = std::max(measure_sync_depth(porch), field.lines.depth / 2);
        float depth = measured;
        // A tip without noise is known only to half a code, which in 8 bits is over 1 % of its depth. The
        // burst crosses many codes, so within that doubt it is the better measure.
        if (carrier) {
            constexpr float doubt_codes = 0.6F;  // that half, and a little for the burst's own error
            const float by_burst = carrier->burst_amplitude * raster.sync_depth / raster.burst_amplitude;
            if (std::abs(by_burst - measured) < doubt_codes * levels.code_step) depth = by_burst;
        }
        white = levels.sync_weakness * depth / raster.sync_depth;
        for (std::size_t line = 0; line < porch.tips.size(); ++line)
            scale.blacks.push_back((porch.tips[line] + measured + porch.blankings[line]) / 2 + setup * white);
    }
    scale.gain = 1 / (white * (1 - setup));
    if (levels.stated) white = measure_true_white(samples, field, white * (1 - setup));
    if (carrier) scale.chroma_gain = raster.burst_amplitude * white / carrier->burst_amplitude;
    return scale;
}

/// Reads the levels of a field's picture.
struct PictureLines {
    SampleWindow& samples;
    Resampler& resampler;
    const TelevisionField& field;
    FieldScale scale;
    std::vector<double> steps;  ///< of each line: from pixel to pixel, in samples
    int width = 0;

    [[nodiscard]] double pixels_from_burst(int line) const {
        return field.samples_in(field.raster->picture_centre_s() - burst_centre_s) / steps[line] -
               (width - 1) / 2.0;
    }

    /// `pixels` are counted in pixels.
    void read(int line, Places pixels, float* out) const {
        const double step = steps[line];
        const double from_burst = pixels_from_burst(line) + pixels.first;
        const double first = field.lines.starts[line] + field.samples_in(burst_centre_s) + from_burst * step;
        // AC-coupled video tilts, so black runs straight from this line's porch to the next one's.
        const float tilt =
            line + 1 < std::ssize(scale.blacks) ? scale.blacks[line + 1] - scale.blacks[line] : 0;
        const double tilt_a_pixel = tilt * step / field.lines.period;
        const double black = scale.blacks[line] + tilt_a_pixel * from_burst;
        resampler.read(samples, 0, {first, pixels.step * step, pixels.count}, out,
                       {field.sign * scale.gain, static_cast<float>(-black * scale.gain),
                        static_cast<float>(-tilt_a_pixel * pixels.step * scale.gain)});
    }
};

void make_black(FieldRows rows, int line) {
    const auto [luma, blue, red] = rows.codes(line);
    std::fill_n(luma, rows.picture->width, static_cast<std::uint16_t>(kernels::black_code));
    for (std::uint16_t* chroma : {blue, red})
        std::fill_n(chroma, rows.picture->width / 2, static_cast<std::uint16_t>(kernels::grey_code));
}

void decode_monochrome(const PictureLines& lines, FieldRows rows) {
    const std::size_t width = rows.picture->width;
    AlignedVector<float> levels(kernels::whole_level_blocks(width));
    for (int line = 0; line < std::ssize(lines.steps); ++line) {
        make_black(rows, line);
        lines.read(line, {0, 1, width}, levels.data());
        kernels::round_to_codes(levels.data(), kernels::luma_codes, kernels::black_code, width,
                                rows.codes(line)[0]);
    }
}

/// The lines `distance` above and below. At the picture's edge, one stands in for the other.
std::array<int, 2> lines_around(int line, int distance, int count) {
    return {line >= distance ? line - distance : line + distance,
            line + distance < count ? line + distance : line - distance};
}

void decode_colour(const PictureLines& lines, const Subcarrier& carrier, FieldRows rows) {
    constexpr int kept_lines = 5;
    constexpr int rows_a_line = 6;
    constexpr auto reach = static_cast<double>(kernels::split_reach);
    const std::size_t pairs = rows.picture->width / 2;
    const std::size_t stride = kernels::whole_level_blocks(pairs) + 2 * kernels::level_block;
    AlignedVector<float> parts(stride * kept_lines * rows_a_line);
    std::array<kernels::SplitLine, kept_lines> kept{};
    const auto line_at = [&](int line) { return &kept.at(line % kept_lines); };
    const auto split = [&](int line) {
        const auto row = [&](int part) { return &parts[(line % kept_lines * rows_a_line + part) * stride]; };
        for (const int odd : {0, 1})
            lines.read(line, {odd - 2 * reach, 2, pairs + 2 * kernels::split_reach}, row(odd));
        const std::complex<float> turn_from_burst(
            std::polar(1.0, std::numbers::pi / 2 * lines.pixels_from_burst(line)));
        *line_at(line) = {.samples = {row(0) + kernels::split_reach, row(1) + kernels::split_reach},
                          .low = row(2),
                          .u = row(3),
                          .v = row(4),
                          .saturation = row(5),
                          .carrier = carrier.phases[line] * turn_from_burst,
                          .v_sign = carrier.v_sign(line)};
        kernels::split_line(*line_at(line), pairs);
    };

    const auto count = static_cast<int>(lines.steps.size());
    const int comb_distance = carrier.system->alternates ? 2 : 1;
    for (int line = 0; line < comb_distance; ++line) split(line);
    for (int line = 0; line < count; ++line) {
        if (line + comb_distance < count) split(line + comb_distance);
        kernels::CombLines comb{.own = line_at(line), .chroma_gain = lines.scale.chroma_gain};
        std::ranges::transform(lines_around(line, comb_distance, count), comb.opposite.begin(), line_at);
        if (carrier.system->alternates)
            std::ranges::transform(lines_around(line, 1, count), comb.switched.begin(), line_at);
        kernels::comb_line(comb, pairs, rows.codes(line));
    }
}

}  // namespace

SampledFrame FieldDecoder::decode(SampleWindow& samples, std::span<const TelevisionField> fields,
                                  const CompositeLevels& levels) {
    const Raster& raster = *fields.front().raster;
    std::optional<Subcarrier> carrier = find_subcarrier(samples, fields.front(), system_);
    system_ = carrier ? carrier->system : nullptr;
    const ColourSystem& system =
        carrier ? *carrier->system
                : *std::ranges::find(colour_systems, raster.frame_lines, &ColourSystem::frame_lines);
    const int count = static_cast<int>(fields.size());
    const auto width = 2 * static_cast<int>(std::lround(2 * system.subcarrier_hz * raster.picture_s));
    SampledFrame frame{.picture =
                           new_sampled_picture(AV_PIX_FMT_YUV422P10, width, count * raster.field_rows)};
    frame.description = fmt::format("{}, {}{}", carrier ? system.name : "monochrome", frame.picture->height,
                                    count == 2 ? 'i' : 'p');
    frame.picture->sample_aspect_ratio = {4 * frame.picture->height, 3 * width};
    frame.picture->chroma_location = AVCHROMA_LOC_CENTER;
    if (count == 2) av::set_top_first(*frame.picture);
    for (int i = 0; i < count; ++i) {
        if (i > 0 && carrier)
            carrier = lock_subcarrier(samples, fields[i], system, least_burst * fields[i].lines.depth);
        decode_field(samples, fields[i], carrier, levels, {frame.picture.get(), i, count});
    }
    if (&raster == &raster_625) {
        constexpr int frames_to_bridge = 25;  // so that a worn tape does not change its shape; chosen by hand
        const FieldRows top{frame.picture.get()};
        const std::optional<bool> is_wide =
            read_wss_widescreen({top.codes(0)[0], static_cast<std::size_t>(width)});
        if (is_wide) {
            wide_frames_ = *is_wide ? frames_to_bridge : 0;
            make_black(top, 0);
        } else if (wide_frames_ > 0) {
            --wide_frames_;
        }
        frame.is_widescreen = wide_frames_ > 0;
    }
    return frame;
}

void FieldDecoder::decode_field(SampleWindow& samples, const TelevisionField& field,
                                const std::optional<Subcarrier>& carrier, const CompositeLevels& levels,
                                FieldRows rows) {
    constexpr double most_step_change = 0.02;  // before the filter is made anew; chosen by hand
    const int width = rows.picture->width;
    const double step = field.samples_in(field.raster->picture_s) / width;
    if (!resampler_ || std::abs(resampler_step_ / step - 1) > most_step_change) {
        resampler_ = Resampler::low_pass(step);
        resampler_step_ = step;
    }
    std::vector<double> steps(field.lines.starts.size(), step);
    for (auto line = static_cast<int>(steps.size()); line < field.raster->field_rows; ++line)
        make_black(rows, line);
    if (carrier)
        std::ranges::transform(carrier->cycle_samples, steps.begin(), [](double cycle) { return cycle / 4; });
    const PictureLines lines{
        samples, *resampler_, field, measure_scale(samples, field, carrier, levels), std::move(steps), width};
    if (carrier) return decode_colour(lines, *carrier, rows);
    decode_monochrome(lines, rows);
}

}  // namespace paneldrive
