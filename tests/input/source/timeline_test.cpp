#include "input/source/timeline.hpp"

#include <cmath>

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// The starts, in milliseconds, of pictures that each say they last 40.
std::vector<long> starts_of(const std::vector<std::optional<double>>& stamps_ms) {
    Timeline timeline(10, 0.04);
    std::vector<long> starts;
    starts.reserve(stamps_ms.size());
    for (const auto& stamp : stamps_ms)
        starts.push_back(std::lround(
            1000 * timeline.place(stamp ? std::optional(*stamp / 1000) : std::nullopt, 0.04).start_s));
    return starts;
}

TEST_CASE("the timeline keeps real gaps, and mends what cannot be real") {
    CHECK(starts_of({500, 540, 2540, 2580}) == std::vector<long>{0, 40, 2040, 2080});
    CHECK(starts_of({{}, {}, 900, {}, 980}) == std::vector<long>{0, 40, 80, 120, 160});
    CHECK(starts_of({0, 40, 3'600'000, 3'600'040}) == std::vector<long>{0, 40, 80, 120});
    CHECK(starts_of({5000, 5040, 0, 40}) == std::vector<long>{0, 40, 80, 120});
    CHECK(starts_of({7, 7, 7}) == std::vector<long>{0, 40, 80});
}

TEST_CASE("timestamps in decoding order do not stretch the video") {
    CHECK(starts_of({0, 80, 40, 160, 120, 240, 200, 280, 320, 360}).back() <= 400);
}

}  // namespace
}  // namespace paneldrive::test
