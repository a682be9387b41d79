#include "judge/glass/dc_meter.hpp"

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("the ten-second mean finds DC that cancels over the whole stream") {
    DcMeter meter(0.02);
    double worst_volts = 0;
    for (int pair = 0; pair < 1003; ++pair) {
        // The second dot has 0.1 V for ten seconds, nothing for a while, and then the opposite up to the end.
        const float extra = pair >= 130 && pair < 380 ? 0.2F : pair >= 803 ? -0.25F : 0;
        CHECK(!meter.add_field(std::array{2.0F, 2 + extra}));
        CHECK(meter.add_field(std::array{-2.0F, -2.0F}));
        worst_volts = std::max(worst_volts, meter.worst_of_window_volts().value_or(0));
    }
    CHECK(worst_volts == doctest::Approx(0.1).scale(0).epsilon(0.001));
    CHECK(meter.worst_of_last_window_volts().value_or(0) == doctest::Approx(0.1).scale(0).epsilon(0.04));
    CHECK(std::abs(meter.means_volts().at(1)) < 1e-5);
}

}  // namespace
}  // namespace paneldrive::test
