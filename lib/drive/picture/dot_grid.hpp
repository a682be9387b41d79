// Where the dots lie in the picture, and the amplitudes of one field of them.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/base/cache.hpp"
#include "core/panel/panel.hpp"

namespace paneldrive {

/// The dots of one colour.
struct DotPlane {
    std::optional<Colour> colour;  ///< empty for luma
    int first_dot = 0;             ///< of its first point, in scan order
    std::array<double, 2>
        origin_dots{};  ///< where dot 0's centre is in the picture, on even and odd scan rows
};

/// The places at which a picture is sampled, in the order of the scan. Left and up scan mirror the glass, not
/// this: scan order always runs rightwards and down the picture.
///
///     picture x   0   1   2   3   4   5   6
///     even row  B   R   G   B   R   G   B        each colour is a plane with a point every 3 dots
///     odd row         B   R   G   B   R   G
struct DotGrid {
    int dots = 0;  ///< the active width
    int rows = 0;
    int first_picture_row = 0;
    int picture_rows = 0;
    double aspect = 1;       ///< of the picture's rows
    int dots_per_pixel = 1;  ///< between dots of one colour
    int dots_per_point = 1;  ///< the same, unless delay lines need every colour at every dot
    int points = 0;          ///< in a row of a plane
    std::vector<DotPlane> planes;
    int raster_lines = 0;           ///< in pulse elimination, the lines of a source field...
    std::vector<int> source_lines;  ///< ...and the one that each picture row shows

    /// What a row of a plane takes in memory: its points, and room up to the end of a cache line.
    [[nodiscard]] std::size_t row_floats() const { return floats_in_whole_lines(points); }
    [[nodiscard]] int dot_of(std::size_t plane, int point) const {
        return planes[plane].first_dot + point * dots_per_point;
    }
    [[nodiscard]] double x_dots(int row, std::size_t plane, int point) const {
        return planes[plane].origin_dots.at(row % 2) + dot_of(plane, point);
    }
    /// Dots beyond the area of a monochrome panel are masked. A delta panel's are half visible.
    [[nodiscard]] bool is_masked(double x) const { return dots_per_pixel == 1 && (x < 0 || x > dots); }
};

/// The whole active area, without planes.
DotGrid empty_grid(const Panel& panel, const Mode& mode, bool every_colour_at_every_dot);
/// Adds the planes of one panel: red, green and blue, or the one that a monochrome panel shows.
void add_planes(DotGrid& grid, const Panel& panel, const Scan& scan, std::optional<Colour> mono_colour);
/// Which dot of a group, counted in scan order, a video pin feeds.
int place_in_scan(const Panel& panel, std::size_t pin, const Scan& scan);

/// The amplitude, in volts from VVC, of every point of a grid. The room behind a row holds any finite
/// values.
class DotField {
public:
    explicit DotField(const DotGrid& grid)
        : planes_(grid.planes.size()),
          points_(grid.points),
          row_floats_(grid.row_floats()),
          volts_(grid.rows * planes_ * row_floats_) {}

    [[nodiscard]] std::span<float> row(int row, std::size_t plane) {
        return {&volts_[(row * planes_ + plane) * row_floats_], points_};
    }
    [[nodiscard]] std::span<const float> row(int row, std::size_t plane) const {
        return {&volts_[(row * planes_ + plane) * row_floats_], points_};
    }

private:
    std::size_t planes_;
    std::size_t points_;
    std::size_t row_floats_;
    AlignedVector<float> volts_;
};

}  // namespace paneldrive
