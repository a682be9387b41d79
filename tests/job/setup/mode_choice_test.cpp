#include "job/setup/timing_choice.hpp"

#include "core/panel/panel_file.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("the mode follows the source's size and rate") {
    const Panel delta = load_panel("acx302ak");
    const Panel mono = load_panel("lcx026ale");
    const auto modes = [&](int width, int height, double rate, bool interlaced = false) {
        const SourceFacts facts{.width = width,
                                .height = height,
                                .square_pixels = width != 720,
                                .interlaced = interlaced,
                                .still = rate == 0,
                                .frames_per_second = rate == 0 ? 25 : rate};
        return choose_mode(delta, facts).name + " " + choose_mode(mono, facts).name;
    };
    CHECK(modes(720, 480, 29.97, true) == "ntsc ntsc");
    CHECK(modes(720, 576, 25, true) == "pal pal");
    CHECK(modes(720, 480, 25, true) == "pal pal");
    CHECK(modes(720, 480, 23.976) == "ntsc ntsc");
    CHECK(modes(1920, 1080, 25, true) == "pal pal");
    CHECK(modes(1920, 1080, 30) == "ntsc svga");
    CHECK(modes(640, 480, 60) == "ntsc vga");
    CHECK(modes(640, 400, 0) == "ntsc pc98");
    CHECK(modes(800, 600, 0) == "ntsc svga");
    CHECK(modes(768, 576, 0) == "pal pal");
}

}  // namespace
}  // namespace paneldrive::test
