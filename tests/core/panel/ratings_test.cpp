#include <nlohmann/json.hpp>

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("info gives the supply, the ratings, the loads and the settling time") {
    check_says(must("paneldrive info -p acx302ak | tr -s ' '"),
               {"HVDD, VVDD 11.5 to 14 V", "COM 5.1 to 5.3 V", "-1 to 13 V RED, GREEN, BLUE, PSIG",
                "-10 to 60 C", "RED, GREEN, BLUE 310 pF", "PSIG 50 nF - in 16:9", "REF - 1.2 mA", "83.3 ns"});
    check_says(must("paneldrive info -p lcx026ale"), {"pin 1 marking at the right", "blue light"});
    const auto json = nlohmann::json::parse(must("paneldrive info -p lcx027akb -m pal --json"));
    CHECK(json.at("ratings").at("needed_supply_volts").get<double>() == doctest::Approx(6.0 + 4.0 + 1.8));
    CHECK(json.at("modes").at(0).at("video_settling_ns").get<double>() == doctest::Approx(1e9 / 2.75e6 / 4));
}

TEST_CASE("a temperature past the rating and a video delay that rounds to zero samples get warnings") {
    const Scratch scratch;
    const auto warnings = [](const std::string& options) {
        return shell("paneldrive pattern white -q -o /dev/null " + options).err;
    };
    check_says(warnings("-p acx306ak --temperature 65"), {"warning", "rating of -10 to 60 C"});
    CHECK(warnings("-p lcx027akb --temperature 65").empty());
    check_says(warnings("-p acx306ak -m pal --video-delay 80ns"),
               {"warning", "rounds to zero samples", "167 ns", "--rate"});
    CHECK(warnings("-p acx306ak -m pal --video-delay 90ns").empty());
}

}  // namespace
}  // namespace paneldrive::test
