#include "drive/picture/dot_maker.hpp"

#include <algorithm>

#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

double amplitude_of(const Paint& paint, std::optional<Colour> colour, const VtCurve& curve,
                    const Transfer& gamma) {
    if (paint.unit == Paint::Unit::volts) return paint.rgb.at(index_of(colour.value_or(Colour::green)));
    const auto light = [&](std::size_t i) {
        return paint.unit == Paint::Unit::code ? light_of_code(gamma, paint.rgb.at(i)) : paint.rgb.at(i);
    };
    return curve.amplitude_at_light(colour ? light(index_of(*colour))
                                           : luma_weights[0] * light(0) + luma_weights[1] * light(1) +
                                                 luma_weights[2] * light(2));
}

}  // namespace

DotMaker::DotMaker(const DotSettings& settings) : settings_(&settings) {
    for (std::size_t plane = 0; plane < settings.grid.planes.size(); ++plane) {
        const std::optional<Dither>& dither = settings.dithers[plane];
        auto& table = amplitude_tables_.emplace_back(kernels::table_steps + 2);
        for (std::size_t i = 0; i < table.size(); ++i) {
            const double root = static_cast<double>(i) / kernels::table_steps;
            table[i] = static_cast<float>(dither ? dither->amplitude_at_light(root * root)
                                                 : settings.curve(plane).amplitude_at_light(root * root));
        }
    }
}

const DotMaker::PlannedPlacement& DotMaker::placement_for(const Picture& picture) {
    constexpr std::size_t most_kept = 4;  // a frame and its two fields, and one to spare
    const bool is_plain = !picture.read_row && !picture.recoding && picture.planes[3].width == 0 &&
                          picture.x.count >= kernels::least_block_pixels_across;
    const PictureShape shape{picture.x, picture.y, picture.aspect, picture.square_pixels,
                             settings_->may_use_blocks && is_plain};
    const auto found =
        std::ranges::find(placements_, shape, [](const auto& kept) { return kept.placement.shape; });
    if (found != placements_.end()) return *found;
    if (placements_.size() == most_kept) placements_.pop_front();
    placements_.push_back({place_picture(settings_->grid, shape, settings_->fit, settings_->detail)});
    return placements_.back();
}

void DotMaker::blacken_bands(DotField& dots) const {
    const DotGrid& grid = settings_->grid;
    for (int row = 0; row < grid.rows; ++row) {
        if (row >= grid.first_picture_row && row < grid.first_picture_row + grid.picture_rows) continue;
        for (std::size_t plane = 0; plane < grid.planes.size(); ++plane)
            std::ranges::fill(dots.row(row, plane), static_cast<float>(settings_->black_volts));
    }
}

/// Makes one plane of the even or the odd rows of a band, which have the same filters.
void DotMaker::filter_across(const Placement& placement, std::span<const int> band, int parity,
                             std::size_t plane, DotField& dots) {
    const DotGrid& grid = settings_->grid;
    std::array<std::size_t, RowSums::band_rows> places{};
    std::size_t count = 0;
    for (std::size_t place = 0; place < band.size(); ++place) {
        if ((grid.first_picture_row + band[place]) % 2 == parity) places.at(count++) = place;
    }
    const std::size_t passes = placement.passes.size();
    points_.resize(count * passes, grid.points);
    for (std::size_t pass = 0; pass < passes; ++pass) {
        std::array<const float*, RowSums::band_rows> sums{};
        std::array<float*, RowSums::band_rows> points{};
        for (std::size_t i = 0; i < count; ++i) {
            sums.at(i) = row_sums_.sum(pass, places.at(i)) + plane * light_rows_.plane_stride();
            points.at(i) = points_.row(i * passes + pass);
        }
        kernels::filter_rows(placement.passes[pass].across[plane].at(parity), {sums.data(), count},
                             light_rows_.columns(), {points.data(), count}, columns_.row(0));
    }
    for (std::size_t i = 0; i < count; ++i) {
        float* light = points_.row(i * passes);
        for (std::size_t pass = 1; pass < passes; ++pass)
            std::transform(light, light + grid.points, points_.row(i * passes + pass), light, std::plus());
        const int row = grid.first_picture_row + band[places.at(i)];
        const std::optional<Dither>& dither = settings_->dithers[plane];
        kernels::look_up(light, amplitude_tables_[plane].data(),
                         dither ? dither->offsets(row) : kernels::Offsets{}, grid.points,
                         dots.row(row, plane).data());
    }
}

void DotMaker::resample(const Picture& picture, DotField& dots) {
    const DotGrid& grid = settings_->grid;
    const auto& [placement, rows] = placement_for(picture);
    light_rows_.start(picture, placement.block, light_settings(picture, grid, settings_->rendering));
    row_sums_.start(rows, light_rows_);
    columns_.resize(1, kernels::rows_at_once * light_rows_.plane_stride());
    blacken_bands(dots);
    for (const int row : rows.unlit_rows) {
        for (std::size_t plane = 0; plane < grid.planes.size(); ++plane)
            std::ranges::fill(dots.row(grid.first_picture_row + row, plane),
                              static_cast<float>(settings_->darkest_volts(plane)));
    }
    for (auto band = row_sums_.next_band(); !band.empty(); band = row_sums_.next_band()) {
        for (std::size_t plane = 0; plane < grid.planes.size(); ++plane) {
            for (const int parity : {0, 1}) filter_across(placement, band, parity, plane, dots);
        }
    }
}

void DotMaker::draw(const Drawing& drawing, DotField& dots) const {
    const DotGrid& grid = settings_->grid;
    const Transfer gamma = settings_->rendering.gamma.value_or(Transfer{});
    blacken_bands(dots);
    for (std::size_t plane = 0; plane < grid.planes.size(); ++plane) {
        Paint last = grey_paint(0, Paint::Unit::volts);
        double last_volts = 0;
        const VtCurve& curve = settings_->curve(plane);
        const Dither* dither = nullptr;  // set while the paint is a grey that is dithered
        for (int row = grid.first_picture_row; row < grid.first_picture_row + grid.picture_rows; ++row) {
            for (int point = 0; point < grid.points; ++point) {
                const double x = grid.x_dots(row, plane, point);
                const int dot = grid.dots_per_pixel == 1 ? static_cast<int>(x) : grid.dot_of(plane, point);
                const Paint paint = grid.is_masked(x) ? grey_paint(settings_->black_volts, Paint::Unit::volts)
                                                      : drawing({x, row - grid.first_picture_row, dot});
                if (paint != last) {
                    last_volts = amplitude_of(paint, grid.planes[plane].colour, curve, gamma);
                    const auto& own = settings_->dithers[plane];
                    dither = own && last_volts > curve.amplitude_at_light(1) &&
                                     last_volts < curve.amplitude_at_light(0)
                                 ? &*own
                                 : nullptr;
                    if (dither != nullptr) {
                        last_volts = dither->amplitude_at_light(curve.light_at_amplitude(last_volts));
                    } else if (paint.unit != Paint::Unit::volts &&
                               last_volts >= curve.amplitude_at_light(0)) {
                        last_volts = settings_->darkest_volts(plane);
                    }
                }
                last = paint;
                auto volts = static_cast<float>(last_volts);
                if (dither != nullptr) {
                    const kernels::Offsets offsets = dither->offsets(row);
                    volts = std::clamp(volts + offsets.values[point], offsets.least, offsets.most);
                }
                dots.row(row, plane)[point] = volts;
            }
        }
    }
}

}  // namespace paneldrive
