#include "drive/timing/solver.hpp"

#include <cmath>

#include "core/base/quantity.hpp"
#include "core/panel/panel_file.hpp"
#include "support/datasheets.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("the default rate is four samples to an HCK period, at the standard's line rate") {
    for (const Raster& raster : all_rasters()) {
        const Panel panel = load_panel(raster.sheet->name);
        const double line_samples = std::round(4 * raster.sheet->hck_hz / raster.line_hz);
        CHECK(default_rate_hz(panel, panel.mode(raster.mode), {}) ==
              std::llround(line_samples * raster.line_hz));
    }
}

TEST_CASE("the instruments' own clocks have a plan") {
    for (const Raster& raster : all_rasters()) {
        const Panel panel = load_panel(raster.sheet->name);
        for (const std::int64_t mhz : {25, 36, 50, 100, 125}) {
            if (mhz < 50 && !raster.sheet->delta()) continue;
            const Plan plan = solve_plan(panel, panel.mode(raster.mode), {}, mhz * 1'000'000);
            CHECK(std::abs(static_cast<double>(plan.rate_hz) / static_cast<double>(plan.line.samples) /
                               raster.line_hz -
                           1) < 0.002);
        }
    }
}

TEST_CASE("an impossible rate is refused by symbol, and the rates that it offers work") {
    const Panel panel = load_panel("lcx026ale");
    const std::string error = error_of([&] { solve_plan(panel, panel.modes[0], {}, 25'000'000); });
    // Two samples to a half period are 4.4 MHz, the fastest HCK, at 17.6 MS/s.
    check_says(error, {"tdHst", "50 to 70 ns", "are 17.6 MS/s and"});
    for (const std::string& rate :
         split(replace_all(error.substr(error.rfind("are ") + 4), " and ", ","), ',')) {
        CHECK(has_plan(panel, panel.modes[0], {}, parse_rate_hz(rate)));
    }
    check_says(error_of([&] { solve_plan(panel, panel.modes[0], {}, 8'000'000); }), {"fHCK"});
    check_says(error_of([&] { solve_plan(panel, panel.modes[0], {}, 2'000'000'000); }), {"limit"});
}

TEST_CASE("delay lines raise the default rate to the dot clock") {
    for (const Raster& raster : all_rasters()) {
        const Panel panel = load_panel(raster.sheet->name);
        const double dot_clock_hz =
            2 * raster.sheet->hck_hz * static_cast<double>(raster.sheet->video.size());
        CHECK(static_cast<double>(default_rate_hz(panel, panel.mode(raster.mode), {.phase = Phase::delay})) ==
              doctest::Approx(dot_clock_hz).epsilon(0.002));
    }
}

TEST_CASE("a panel without a function refuses it") {
    const auto refusal = [](const char* name, const Drive& drive) {
        const Panel panel = load_panel(name);
        return error_of([&] { solve_plan(panel, panel.mode("pal"), drive, 50'000'000); });
    };
    check_says(refusal("lcx027akb", {.scan = {.vertical = Direction::up}}), {"lcx027akb", "no up scan"});
    check_says(refusal("acx306ak", {.wide = true}), {"no 16:9"});
    check_says(refusal("lcx026ale", {.wide = true}), {"no 16:9"});
    check_says(refusal("lcx026ale", {.vertical = Vertical::drop}), {"no pulse elimination"});
}

}  // namespace
}  // namespace paneldrive::test
