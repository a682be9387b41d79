#include "drive/picture/dot_grid.hpp"

namespace paneldrive {

DotGrid empty_grid(const Panel& panel, const Mode& mode, bool every_colour_at_every_dot) {
    DotGrid grid{mode.dots, mode.rows, 0, mode.rows, mode.aspect};
    grid.dots_per_pixel = panel.colour ? panel.dots_per_group() : 1;
    grid.dots_per_point = every_colour_at_every_dot ? 1 : grid.dots_per_pixel;
    grid.points = mode.groups * panel.dots_per_group() / grid.dots_per_point;
    return grid;
}

int place_in_scan(const Panel& panel, std::size_t pin, const Scan& scan) {
    const int place = panel.place_in_group.at(pin);
    return scan.left() ? panel.dots_per_group() - 1 - place : place;
}

void add_planes(DotGrid& grid, const Panel& panel, const Scan& scan, std::optional<Colour> mono_colour) {
    const double centred = 0.5 + (grid.dots - grid.points * grid.dots_per_point) / 2.0;
    DotPlane plane{mono_colour};
    for (const int row : {0, 1}) {
        const bool right = panel.shifted_right(scan.up() ? grid.rows - 1 - row : row);
        const double shift = panel.offset_dots + (right ? panel.row_shift_dots : -panel.row_shift_dots) / 2;
        plane.origin_dots.at(row) = centred + (scan.left() ? -shift : shift);
    }
    if (!panel.colour) {
        grid.planes.push_back(plane);
        return;
    }
    for (const Colour colour : all_colours) {
        plane.colour = colour;
        plane.first_dot = grid.dots_per_point > 1 ? place_in_scan(panel, index_of(colour), scan) : 0;
        grid.planes.push_back(plane);
    }
}

}  // namespace paneldrive
