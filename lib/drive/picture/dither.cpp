#include "drive/picture/dither.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace paneldrive {
namespace {

constexpr int tile_width = 64;
constexpr int tile_rows = 32;
constexpr int tile_size = tile_width * tile_rows;
/// How many dots away, each way, a dot still crowds another.
constexpr int crowding_reach = 5;

using Crowding = std::array<std::array<std::int32_t, 2 * crowding_reach + 1>, 2 * crowding_reach + 1>;

/// How much a dot on an even or an odd row crowds those around it, by their distance on the glass.
Crowding crowding_around(const DotGrid& grid, std::size_t plane, int parity) {
    // Both are by judgement. The spread is in sides of a square that has a dot's area.
    constexpr double spread = 1.5;
    constexpr double peak = 1e4;  // far above the noise that decides ties
    const double shape = std::sqrt(grid.aspect * grid.picture_rows / grid.dots * grid.dots_per_pixel);
    const auto& origins = grid.planes[plane].origin_dots;
    const double stagger = (origins.at(1 - parity) - origins.at(parity)) / grid.dots_per_pixel;
    Crowding crowding{};
    for (int down = -crowding_reach; down <= crowding_reach; ++down) {
        for (int across = -crowding_reach; across <= crowding_reach; ++across) {
            const bool same_polarity = down % 2 == 0;
            const double distance =
                std::hypot((across + (same_polarity ? 0 : stagger)) * shape, down / shape);
            // Counting the rows of one polarity twice spreads them evenly by themselves too.
            crowding.at(down + crowding_reach).at(across + crowding_reach) = static_cast<std::int32_t>(
                (same_polarity ? 2 : 1) * peak * std::exp(-distance * distance / (2 * spread * spread)));
        }
    }
    return crowding;
}

/// Blue noise: the order in which the dots of a tile take the upper of two codes. Each next one is the least
/// crowded by those before it, on even and odd rows in turn. It has no period that could beat with the
/// delta lattice or with the inversion of the rows.
std::vector<int> blue_noise_ranks(const DotGrid& grid, std::size_t plane) {
    constexpr std::int32_t taken = 1 << 30;
    constexpr int tie_noise = 200;
    const std::array crowding{crowding_around(grid, plane, 0), crowding_around(grid, plane, 1)};
    // The even rows, then the odd ones. A little noise decides ties, which would otherwise make a lattice.
    std::vector<std::int32_t> crowded(tile_size);
    std::ranges::generate(crowded, [random = std::minstd_rand(plane + 1)]() mutable {
        return static_cast<std::int32_t>(random() % tie_noise);
    });
    std::vector<int> ranks(tile_size);
    for (int rank = 0; rank < tile_size; ++rank) {
        const int parity = (rank + rank / 2) % 2;  // even, odd, odd, even: neither kind leads
        const auto rows = std::span(crowded).subspan(parity * tile_size / 2, tile_size / 2);
        // In two steps, because the compiler makes vector code of the first.
        const std::int32_t least = std::reduce(rows.begin(), rows.end(), taken,
                                               [](std::int32_t a, std::int32_t b) { return std::min(a, b); });
        const auto place = static_cast<int>(std::ranges::find(rows, least) - rows.begin());
        const int row = place / tile_width * 2 + parity;
        rows[place] = taken;
        ranks[row * tile_width + place % tile_width] = rank;
        for (int down = 0; down <= 2 * crowding_reach; ++down) {
            const int other = (row + down - crowding_reach + tile_rows) % tile_rows;
            std::int32_t* dots = &crowded[other % 2 * tile_size / 2 + other / 2 * tile_width];
            for (int across = 0; across <= 2 * crowding_reach; ++across)
                dots[(place + across - crowding_reach + tile_width) % tile_width] +=
                    crowding[parity][down][across];
        }
    }
    return ranks;
}

}  // namespace

Dither::Dither(const DotGrid& grid, std::size_t plane, double white_volts, double black_volts,
               double step_volts, const std::function<double(double)>& light_after_rounding)
    : white_volts_(static_cast<float>(white_volts)), black_volts_(static_cast<float>(black_volts)) {
    const std::vector<int> ranks = blue_noise_ranks(grid, plane);
    for (int row = 0; row < tile_rows; ++row) {
        auto& offsets = offsets_volts_.emplace_back(grid.row_floats());
        for (int point = 0; point < grid.points; ++point) {
            const int rank =
                ranks[row * tile_width + grid.dot_of(plane, point) / grid.dots_per_pixel % tile_width];
            offsets[point] = static_cast<float>(((rank + 0.5) / tile_size - 0.5) * step_volts);
        }
    }

    // The mean over all offsets is a moving average, one step wide, of the light after rounding.
    // By judgement, each half of a step gets a point for every millivolt of the step, up to a limit on the
    // work.
    constexpr double finest_volts = 1e-3;
    constexpr int most_points = 32;
    const int parts = 2 * std::clamp(static_cast<int>(step_volts / finest_volts), 1, most_points);
    spacing_volts_ = step_volts / parts;
    const double first_edge_volts = (std::floor(white_volts_ / step_volts) - 1) * step_volts;
    first_volts_ = first_edge_volts + step_volts / 2;
    std::vector<double> light;
    for (int i = 0; first_edge_volts + (i - parts - 1) * spacing_volts_ < black_volts_; ++i) {
        const double volts = first_edge_volts + (i + 0.5) * spacing_volts_;
        light.push_back(light_after_rounding(std::clamp<double>(volts, white_volts_, black_volts_)));
        if (i + 1 >= parts)
            mean_light_.push_back(std::accumulate(light.end() - parts, light.end(), 0.0) / parts);
    }
}

double Dither::amplitude_at_light(double light) const {
    // Black and white themselves are flat, whatever light the DAC's nearest code gives.
    if (light >= std::min(1.0, mean_light_.front())) return first_volts_;
    const auto darker = std::ranges::upper_bound(mean_light_, light, std::greater());
    const auto index = static_cast<double>(darker - mean_light_.begin());
    if (darker == mean_light_.end()) return first_volts_ + index * spacing_volts_;
    return first_volts_ + (index - (light - darker[0]) / (darker[-1] - darker[0])) * spacing_volts_;
}

kernels::Offsets Dither::offsets(int row) const {
    return {offsets_volts_[row % tile_rows].data(), white_volts_, black_volts_};
}

}  // namespace paneldrive
