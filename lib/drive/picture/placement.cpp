#include "drive/picture/placement.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.hpp"
#include "drive/picture/filter_kernels.hpp"

namespace paneldrive {
namespace {

/// Where the whole picture lies along one side of the area, which runs from 0 to 1.
struct Extent {
    double start = 0;
    double size = 1;
};

Extent centred_extent(double size) {
    return {(1 - size) / 2, size};
}

/// Whether a picture may be stretched by this factor to fill the area.
bool is_unnoticed(double stretch) {
    constexpr double most_stretch = 1.03;  // so that 4:3 fills the acx306ak, which is 2.2 % wider
    return std::max(stretch, 1 / stretch) <= most_stretch;
}

/// Pulse elimination shows only the middle lines of a field, which makes the picture this much taller.
double enlargement_by_dropping(const DotGrid& grid) {
    const double lines_a_row =
        (grid.source_lines.back() - grid.source_lines.front()) / std::max(1.0, grid.picture_rows - 1.0);
    return grid.raster_lines / (std::max(1.0, lines_a_row) * grid.picture_rows);
}

std::array<Extent, 2> fit_picture(const DotGrid& grid, const PictureShape& shape, Fit fit) {
    if (fit == Fit::contain && grid.dots_per_pixel == 1 && shape.square_pixels &&
        fits_pixel_for_pixel(shape.x.frame_count, shape.y.frame_count, grid.dots, grid.picture_rows)) {
        const auto exact = [](int count, int room) {
            return Extent{std::floor((room - count) / 2.0) / room, static_cast<double>(count) / room};
        };
        return {exact(shape.x.frame_count, grid.dots), exact(shape.y.frame_count, grid.picture_rows)};
    }

    const double wider = shape.aspect / grid.aspect;
    if (fit == Fit::stretch || is_unnoticed(wider)) return {};
    if ((wider > 1) == (fit == Fit::contain)) return {Extent{}, centred_extent(1 / wider)};
    return {centred_extent(wider), Extent{}};
}

/// Whether pairs of samples share their chroma, and `pitch` of the picture spans at least `least_samples`.
bool can_join_pairs(const Axis& axis, double pitch, double least_samples) {
    return axis.chroma_factor == 2 && axis.count % 2 == 0 && pitch / std::abs(axis.step) >= least_samples;
}

/// The pitches are those of the dots and the rows, as parts of the picture.
Block block_for(const PictureShape& shape, double across_pitch, double down_pitch) {
    // Test cards stay within 3 of 255 of the exact path from here on. 1920 pixels on 644 dots are 2.98 to a
    // dot. Rows need more, because a block keeps the place of an edge only from left to right.
    constexpr double least_columns = 2.95;
    constexpr double least_rows = 4;
    if (!shape.may_use_blocks || !can_join_pairs(shape.x, across_pitch, least_columns)) return {};
    return {.columns = 2, .rows = can_join_pairs(shape.y, down_pitch, least_rows) ? 2 : 1};
}

/// `positions` and `pitch` are on the area. Beyond a picture that fills it, the edge goes on.
Filter filter_along(const std::vector<FilterOutput>& positions, double pitch, Extent extent, const Axis& axis,
                    decltype(&design_filter) design) {
    // A sliver thinner than one output would need a filter without end, and would fall between the dots.
    if (extent.size < pitch) extent = centred_extent(pitch);
    std::vector<FilterOutput> outputs;
    for (const FilterOutput& position : positions) {
        const double part = (position.centre - extent.start) / extent.size;
        outputs.push_back(
            {(part - axis.first) / axis.step, position.lit && (extent.size >= 1 || (part >= 0 && part < 1))});
    }
    return design(outputs, pitch / extent.size / std::abs(axis.step), axis.count);
}

std::vector<std::array<Filter, 2>> filters_across(const DotGrid& grid, Extent extent, const Axis& axis,
                                                  decltype(&design_filter) design) {
    std::vector<std::array<Filter, 2>> filters(grid.planes.size());
    for (std::size_t plane = 0; plane < grid.planes.size(); ++plane) {
        for (const int row : {0, 1}) {
            std::vector<FilterOutput> positions(rounded_up(grid.points, kernels::rows_at_once),
                                                {.lit = false});
            for (int point = 0; point < grid.points; ++point) {
                const double x = grid.x_dots(row, plane, point);
                positions[point] = {x / grid.dots, !grid.is_masked(x)};
            }
            filters[plane].at(row) = filter_along(
                positions, static_cast<double>(grid.dots_per_pixel) / grid.dots, extent, axis, design);
        }
    }
    return filters;
}

}  // namespace

bool fits_pixel_for_pixel(int width, int height, int dots, int rows) {
    constexpr int most_short = 4;
    return width <= dots && width >= dots - most_short && height <= rows && height >= rows - most_short;
}

double rows_covered(const DotGrid& grid, double aspect, Fit fit) {
    return grid.picture_rows * fit_picture(grid, {.aspect = aspect, .square_pixels = false}, fit)[1].size;
}

Placement place_picture(const DotGrid& grid, const PictureShape& shape, Fit fit, Detail detail) {
    auto [across, down] = fit_picture(grid, shape, fit);
    Axis lines = shape.y;
    const bool eliminating = !grid.source_lines.empty();
    if (eliminating && lines.count >= grid.raster_lines && lines.count <= grid.raster_lines + 4) {
        // A field of the standard goes line for line, whichever field it is.
        const int above = (lines.count - grid.raster_lines) / 2;
        lines.step = std::copysign(1.0 / grid.raster_lines, lines.step);
        lines.first = (lines.step > 0 ? 0 : 1) + (0.5 - above) * lines.step;
        down = {};
        const double wider = shape.aspect / grid.aspect;
        across = fit == Fit::stretch || is_unnoticed(wider) ? Extent{} : centred_extent(wider);
    }
    if (eliminating) across = centred_extent(across.size * enlargement_by_dropping(grid));
    const int line_count = eliminating ? grid.raster_lines : grid.picture_rows;
    std::vector<FilterOutput> positions(grid.picture_rows);
    for (int row = 0; row < grid.picture_rows; ++row)
        positions[row] = {((eliminating ? grid.source_lines[row] : row) + 0.5) / line_count};
    Placement placement{shape, block_for(shape, grid.dots_per_pixel / (grid.dots * across.size),
                                         1 / (line_count * down.size))};
    if (placement.block.rows == 2) {
        lines.count /= 2;
        lines.first += lines.step / 2;
        lines.step *= 2;
    }
    const auto design_across = placement.block.columns == 2 ? design_pair_filter : design_filter;
    placement.passes.push_back({filter_along(positions, 1.0 / line_count, down, lines, design_filter),
                                filters_across(grid, across, shape.x, design_across)});
    if (detail == Detail::full && grid.dots_per_pixel > 1) {
        const double two_rows = 2.0 / grid.picture_rows / (eliminating ? enlargement_by_dropping(grid) : 1);
        placement.passes.push_back({filter_along(positions, two_rows, down, lines, design_filter),
                                    filters_across(grid, across, shape.x, design_band_filter)});
    }
    return placement;
}

}  // namespace paneldrive
