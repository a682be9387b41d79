#include <cmath>
#include <complex>
#include <numbers>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Cycles across the whole width and down the whole height.
struct Grating {
    double across = 0;
    double down = 0;

    [[nodiscard]] double radians_at(double x, double y) const {
        return 2 * std::numbers::pi * (across * x + down * y);
    }
};

/// The part of a grating's contrast that the green dots show, away from the edges.
double kept_contrast(const Raster& raster, const std::string& detail, const Grating& grating) {
    constexpr int width = 720;
    constexpr int height = 480;
    constexpr double amplitude = 0.3;
    write_ppm("grating.ppm", width, height, [&](int x, int y, int) {
        return 0.5 + amplitude * std::cos(grating.radians_at((x + 0.5) / width, (y + 0.5) / height));
    });
    StreamOptions options = options_for(raster.sheet->name, raster.mode);
    use_linear_vt(options, *raster.sheet);
    options.gamma = "1";
    options.fit = "stretch";
    options.detail = detail;
    convert("grating.ppm", options);
    double squares = 0;
    int count = 0;
    for (const Dot& dot : RawStream().dots()) {
        if (dot.colour != 1 || std::abs(dot.x / raster.dots - 0.5) > 0.45 || dot.row < 10 ||
            dot.row > raster.rows - 10)
            continue;
        squares += std::pow(light_of(dot, *raster.sheet) - 0.5, 2);
        ++count;
    }
    return std::sqrt(2 * squares / count) / amplitude;
}

TEST_CASE(
    "--detail full reaches 90 % of the datasheet's TV lines, and keeps out what would alias to flat colour") {
    const Scratch scratch;
    for (const auto& [panel, tv_lines, aspect] :
         {std::tuple("acx302ak", 440, 1.335), {"acx306ak", 240, 1.362}, {"lcx027akb", 400, 4.0 / 3}}) {
        const Raster& raster = raster_of(panel, "ntsc");
        const Grating upright{0.9 * tv_lines * aspect / 2, 0};
        CHECK_MESSAGE(kept_contrast(raster, "full", upright) >= 0.5, raster.title());
        CHECK_MESSAGE(kept_contrast(raster, "full", {raster.dots / 3.0, raster.rows / 2.0}) < 0.05,
                      raster.title());
        if (tv_lines != 240) continue;
        CHECK(kept_contrast(raster, "smooth", upright) < 0.02);
        CHECK(kept_contrast(raster, "full", {raster.dots / 6.0, 0}) == doctest::Approx(1).epsilon(0.02));
    }
}

TEST_CASE("the upright wedge has the TV lines that its marks say") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx026ale", "svga");
    const Raster& raster = raster_of("lcx026ale", "svga");
    use_linear_vt(options, *raster.sheet);
    pattern("wedge", options);
    const std::vector<Dot> dots = RawStream().dots();
    // Seven marks, from 100 to 700, lie evenly between a tenth and nine tenths of the height.
    for (const int tv_lines : {200, 400}) {
        const auto row = static_cast<int>(raster.rows * (0.1 + 0.8 * (tv_lines - 100) / 600));
        const double axis = 0.28 * raster.dots;
        const double period_dots = 2.0 * raster.rows / tv_lines;
        for (const Dot& dot : dots) {
            if (dot.row != row || std::abs(dot.x - axis) > 3 * period_dots) continue;
            const double expected = 0.5 + 0.5 * std::cos(2 * std::numbers::pi * (dot.x - axis) / period_dots);
            CHECK(std::abs(light_of(dot, *raster.sheet) - expected) < 0.04);
        }
    }
}

}  // namespace
}  // namespace paneldrive::test
