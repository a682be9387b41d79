#include "core/base/words.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

const std::string analog_folder = "$SOURCE/samples/player/analog";

Outcome simulate_analog(const std::string& folder, const std::string& options = "") {
    return shell(
        fmt::format("OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -B {}/simulate.py --check {}", folder, options));
}

void spoil_part(const std::string& path, std::string_view part, std::string_view spoilt) {
    const std::string text = read_file(path);
    REQUIRE(has(text, part));
    write_file(path, replace_all(text, part, spoilt));
}

TEST_CASE("the simulated analog board meets its limits, and agrees with the ice40 preset") {
    const Outcome outcome = simulate_analog(analog_folder);
    CHECK_MESSAGE(outcome.status == 0, outcome.err);
    check_says(outcome.out, {"acx302ak, 16:9", "acx306ak", "lcx027akb", "lcx026ale", "| Power-up", "| Idle",
                             "| The end of a stream", "| A stopped clock", "| The FPGA loses its power"});
}

TEST_CASE("the analog simulation refuses a wrong rig and wrong parts") {
    const Scratch scratch;
    must("cp -r " + analog_folder + " board; paneldrive info --rig ice40 > wrong.toml");
    spoil_part("wrong.toml", "gain = 2.80", "gain = 3");
    spoil_part("wrong.toml", "skew_ns = 19", "skew_ns = 5");
    spoil_part("board/psig.cir", "R33 in vvc 10k", "R33 in vvc 1g");
    spoil_part("board/video.cir", "68k", "680k");
    spoil_part("board/switch.cir", "C50 series pump 10n", "Rwire series pump 1");
    spoil_part("board/switch.cir", "C53 delay 0 1u", "C53 delay 0 10n");
    const Outcome outcome = simulate_analog("board", "--panel lcx027akb --rig wrong.toml");
    CHECK(outcome.status == 1);
    check_says(outcome.err, {"a gain of 3,", "a skew of 5 ns", "at the sampling instant",
                             "without its jumper", "trimming leaves", "not configured: the panel gets",
                             "A stopped clock: COM ends", "do not come in that order"});
}

}  // namespace
}  // namespace paneldrive::test
