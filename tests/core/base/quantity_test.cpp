#include "core/base/quantity.hpp"

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("rates are read in every documented form") {
    CHECK(parse_rate_hz("50M") == 50'000'000);
    CHECK(parse_rate_hz("33.333333MHz") == 33'333'333);
    CHECK(parse_rate_hz("1e8") == 100'000'000);
    CHECK(parse_rate_hz("125MS/s") == 125'000'000);
    CHECK(parse_rate_hz("12500 kHz") == 12'500'000);
}

TEST_CASE("anything else is not a rate") {
    for (const char* text : {"", "M", "50m", "50MM", "50Mx", "-50M", "0", "1e400", "nan", "inf", "0x10",
                             "12,5M", "5 0M", "50ms", "1e", "1.2.3M"}) {
        CAPTURE(std::string(text));
        CHECK_THROWS_AS(parse_rate_hz(text), UsageError);
    }
}

TEST_CASE("times take units or colons") {
    CHECK(parse_seconds("--start", "1.5") == 1.5);
    CHECK(parse_seconds("--start", "40ms") == 0.04);
    CHECK(parse_seconds("--start", "1:02:03.5") == 3723.5);
    for (const char* text : {"-1", "1V", "1:", "1:2:3:4"})
        check_says(error_of([&] { parse_seconds("--start", text); }), {"--start", "not a time"});
}

}  // namespace
}  // namespace paneldrive::test
