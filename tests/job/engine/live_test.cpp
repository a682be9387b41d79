#include "job/engine/arrival_watch.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

constexpr double camera_frame_s = 1.0 / 30;

/// Gives the watch pictures `first` to before `end`. Returns after how many of them it said "live".
int live_pictures(ArrivalWatch& watch, int first, int end, const std::function<double(int)>& arrival_s,
                  bool held_back = false) {
    int count = 0;
    for (int picture = first; picture < end; ++picture) {
        watch.note(picture * camera_frame_s, arrival_s(picture), held_back);
        count += watch.is_live() ? 1 : 0;
    }
    return count;
}

TEST_CASE("a camera is live within half a second, and stays so through a stall and an hour's drift") {
    for (const double clock : {0.999, 1.001}) {
        // The first 0.4 s have piled up before the run begins, and from 10 s on it stalls for 3 s.
        const auto arrival_s = [&](int picture) {
            const double made_s = picture * camera_frame_s * clock + (picture % 3) * 0.004;
            return std::max(made_s, made_s < 10 ? 0.4 : 13.0);
        };
        ArrivalWatch watch;
        live_pictures(watch, 0, 27, arrival_s);
        CHECK(live_pictures(watch, 27, 108'000, arrival_s) == 108'000 - 27);
    }
}

TEST_CASE("a file that is piped in is not live, even when it is held to real time or hiccups") {
    ArrivalWatch watch;
    CHECK(live_pictures(watch, 0, 30,
                        [](int picture) { return picture * 0.002 + (picture > 10 ? 0.5 : 0); }) == 0);
    CHECK(live_pictures(
              watch, 30, 300, [](int picture) { return picture * camera_frame_s; }, true) == 0);
}

TEST_CASE("a source that seemed live and then races is no longer taken for live") {
    ArrivalWatch watch;
    REQUIRE(live_pictures(watch, 0, 30, [](int picture) { return picture * camera_frame_s; }) > 0);
    live_pictures(watch, 30, 50, [](int) { return 1.0; });
    CHECK(!watch.is_live());
}

}  // namespace
}  // namespace paneldrive::test
