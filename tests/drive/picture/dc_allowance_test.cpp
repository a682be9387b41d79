#include "drive/picture/dc_allowance.hpp"

#include "support/datasheets.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// The most charge that the allowance lets a dot gather over `window` pairs of a loop of `pass` pairs, from
/// the pair `start`: it begins as low as it may, and is as high as it may be at every restart and at the end.
double worst_charge(const DcAllowance& allowance, std::int64_t pass, std::int64_t start,
                    std::int64_t window) {
    double charge = allowance.restart_for(start) == start ? 0 : allowance.volt_fields_after(start - 1);
    for (std::int64_t done = 1; done <= window; ++done) {
        const std::int64_t next = (start + done) % pass;
        if (done == window || allowance.restart_for(next) == next)
            charge += allowance.volt_fields_after((start + done - 1) % pass);
    }
    return charge;
}

TEST_CASE("no loop of any length can pass 20 mV in ten seconds, even in a window that splits a pair") {
    for (const char* mode : {"ntsc", "pal", "svga", "pc98"}) {
        const Raster& raster = raster_of("lcx026ale", mode);
        const double field_seconds = raster.lines_a_pair / raster.line_hz / 2;
        const DcAllowance allowance(0.02, raster.sheet->black_volts, field_seconds);
        const auto window = static_cast<std::int64_t>(5 / field_seconds);
        double worst = 0;
        for (std::int64_t pass = 1; pass < 2 * window; pass += pass < 160 ? 1 : 29) {
            for (std::int64_t start = 0; start < pass; ++start)
                worst = std::max(worst, worst_charge(allowance, pass, start, window));
        }
        const double mean_volts = (worst + raster.sheet->black_volts) * field_seconds / 10;
        CHECK_MESSAGE(mean_volts <= 0.02, mode);
        CHECK_MESSAGE(mean_volts > 0.017, mode);  // and it wastes little of the limit
    }
}

}  // namespace
}  // namespace paneldrive::test
