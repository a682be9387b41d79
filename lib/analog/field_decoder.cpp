#include "analog/field_decoder.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace paneldrive {
namespace {

/// Weaker bursts, as a part of the depth of sync, mean a monochrome signal. The standards have 0.5.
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
            const float by_burst = carrier->burst_amplitude * raster.sync_depth / raster.burst_amplitude;
            if (std::abs(by_burst - measured) < 0.6F * levels.code_step) depth = by_burst;
        }
        white = depth / raster.sync_depth;
        for (std::size_t line = 0; line < porch.tips.size(); ++line)
            scale.blacks.push_back((porch.tips[line] + measured + porch.blankings[line]) / 2 + setup * white);
    }
    scale.gain = 1 / (white * (1 - setup));
    if (carrier) scale.chroma_gain = raster.burst_amplitude * white / carrier->burst_amplitude;
    return scale;
}

/// The lines `distance` above and below. At the picture's edge, one stands in for the other.
std::array<int, 2> lines_around(int line, int distance, int count) {
    return {line >= distance ? line - distance : line + distance,
            line + distance < count ? line + distance : line - distance};
}

}  // namespace

SignalFrame FieldDecoder::decode(SampleWindow& samples, std::span<const TelevisionField> fields,
                                 const CompositeLevels& levels) {
    const Raster& raster = *fields.front().raster;
    std::optional<Subcarrier> carrier = find_subcarrier(samples, fields.front(), system_);
    system_ = carrier ? carrier->system : nullptr;
    const ColourSystem& system =
        carrier ? *carrier->system
                : *std::ranges::find(colour_systems, raster.frame_lines, &ColourSystem::frame_lines);
    const int count = static_cast<int>(fields.size());
    const auto width = static_cast<int>(std::lround(4 * system.subcarrier_hz * raster.picture_s));
    SignalFrame frame{.picture = new_signal_picture(AV_PIX_FMT_YUV444P10, width, count * raster.field_rows)};
    frame.description = fmt::format("{}, {}{}", carrier ? system.name : "monochrome", frame.picture->height,
                                    count == 2 ? 'i' : 'p');
    frame.picture->sample_aspect_ratio = {4 * frame.picture->height, 3 * width};
    if (count == 2) av::set_top_first(*frame.picture);
    for (int i = 0; i < count; ++i) {
        if (i > 0 && carrier)
            carrier = lock_subcarrier(samples, fields[i], system, least_burst * fields[i].lines.depth);
        decode_field(samples, fields[i], carrier, levels, {frame.picture.get(), i, count});
    }
    return frame;
}

void FieldDecoder::decode_field(SampleWindow& samples, const TelevisionField& field,
                                const std::optional<Subcarrier>& carrier, const CompositeLevels& levels,
                                Rows rows) {
    const Raster& raster = *field.raster;
    const int width = rows.picture->width;
    const int count = raster.field_rows;
    const double step = carrier ? field.lines.period / (4 * carrier->cycles_a_line)
                                : field.samples_in(raster.picture_s) / width;
    if (!resampler_ || std::abs(resampler_step_ / step - 1) > 0.02) {
        resampler_ = Resampler::low_pass(step);
        resampler_step_ = step;
    }
    const double left =
        field.samples_in(raster.picture_start_s + raster.picture_s / 2) - step * (width - 1) / 2;
    const double steps_from_burst = (left - field.samples_in(burst_centre_s)) / step;
    const std::complex<float> turn_from_burst(std::polar(1.0, std::numbers::pi / 2 * steps_from_burst));
    const FieldScale scale = measure_scale(samples, field, carrier, levels);

    constexpr int kept = 5;  // lines, and parts of each
    constexpr std::size_t margin = kernels::analog_block;
    const std::size_t stride = kernels::whole_analog_blocks(width) + 3 * margin;
    parts_.resize(stride * kept * kept);
    std::array<kernels::SplitLine, kept> lines{};
    const auto line_at = [&](int line) { return &lines.at(line % kept); };
    const auto read_line = [&](int line) {
        float* parts = &parts_[line % kept * kept * stride + margin];
        kernels::SplitLine& split = *line_at(line);
        split = {parts, parts + stride, parts + 2 * stride, parts + 3 * stride, parts + 4 * stride};
        // An AC-coupled signal tilts, so black runs straight from this line's porch to the next one's.
        const float tilt = line + 1 < count ? scale.blacks[line + 1] - scale.blacks[line] : 0;
        const auto slope = static_cast<float>(tilt * step / field.lines.period);
        const float black = scale.blacks[line] + slope * static_cast<float>(steps_from_burst);
        resampler_->read(samples, 0,
                         {field.lines.starts[line] + left - kernels::split_reach * step, step,
                          width + 2 * kernels::split_reach},
                         parts - kernels::split_reach,
                         {field.sign * scale.gain, -black * scale.gain, -slope * scale.gain});
        if (!carrier) return;
        split.carrier = carrier->phases[line] * turn_from_burst;
        split.v_sign = carrier->v_sign(line);
        kernels::split_line(split, width);
    };

    const bool alternates = carrier && carrier->system->alternates;
    const int comb_distance = alternates ? 2 : 1;
    for (int line = 0; line < comb_distance; ++line) read_line(line);
    for (int line = 0; line < count; ++line) {
        if (line + comb_distance < count) read_line(line + comb_distance);
        const int y = rows.first + line * rows.step;
        const std::array codes{row_of_codes(*rows.picture, 0, y), row_of_codes(*rows.picture, 1, y),
                               row_of_codes(*rows.picture, 2, y)};
        if (!carrier) {
            kernels::round_to_codes(line_at(line)->composite, kernels::luma_codes, kernels::black_code, width,
                                    codes[0]);
            for (const int plane : {1, 2})
                kernels::round_to_codes(line_at(line)->composite, 0, kernels::grey_code, width,
                                        codes.at(plane));
            continue;
        }
        kernels::CombLines comb{.own = line_at(line), .chroma_gain = scale.chroma_gain};
        std::ranges::transform(lines_around(line, comb_distance, count), comb.opposite.begin(), line_at);
        if (alternates) std::ranges::transform(lines_around(line, 1, count), comb.switched.begin(), line_at);
        kernels::comb_line(comb, width, codes);
    }
}

}  // namespace paneldrive
