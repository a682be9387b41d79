#include <cmath>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

Rgb preview_of(const std::string& arguments) {
    must("paneldrive preview -q -y -o p.png " + arguments);
    return Rgb("p.png");
}

TEST_CASE("the preview shows the source's colours at the panel's true aspect") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i color=0xC04020:s=64x48:d=0.04,format=rgb24 patch.png -pix_fmt yuv444p -c:v ffv1 "
        "patch.mkv");
    for (const auto& [panel, aspect] :
         {std::pair("acx302ak", 1.335), {"acx306ak", 1.362}, {"lcx027akb", 4.0 / 3}}) {
        for (const char* input : {"patch.png", "patch.mkv"}) {
            convert(input, options_for(panel));
            const Rgb picture = preview_of("s.raw");
            CHECK(std::abs(static_cast<double>(picture.width) / picture.height - aspect) < 0.003);
            CHECK(std::ranges::equal(picture.at(0.5, 0.5), std::array{192, 64, 32},
                                     [](int a, int b) { return std::abs(a - b) <= 2; }));
        }
    }
}

TEST_CASE("left and up scan show a mirror image") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx026ale", "vga");
    options.scan_h = "left";
    options.scan_v = "up";
    pattern("alignment", options);
    const Rgb picture = preview_of("s.raw");
    CHECK(picture.at(0.98, 0.98)[0] == 255);
    CHECK(picture.at(0.02, 0.02)[0] == 0);
}

TEST_CASE("magnified, each delta dot is in its place and colour") {
    const Scratch scratch;
    pattern("white", options_for("acx302ak"));
    const Rgb picture = preview_of("s.raw --magnify 8 --region 30,10,20,4");
    CHECK(picture.width == 160);
    for (const Dot& dot : RawStream().dots()) {
        if (dot.x < 31 || dot.x > 49 || dot.row < 10 || dot.row >= 14) continue;
        std::array<int, 3> pure{};
        pure.at(dot.colour) = 255;
        CHECK(picture.at((dot.x - 30) / 20, (dot.row - 10 + 0.5) / 4) == pure);
    }
    check_says(shell("paneldrive preview s.raw --region 800,0,100,4 -o q.png").err, {"880 dots"});
}

TEST_CASE("a movie has a frame for each field, and --field chooses one") {
    const Scratch scratch;
    pattern("moving-bar", options_for("acx306ak", "pal"));
    CHECK(must("paneldrive preview -q s.raw -o m.mp4; ffprobe -v error -count_frames -show_entries "
               "stream=nb_read_frames,r_frame_rate -of csv=p=0 m.mp4") == "50/1,16\n");
    CHECK(preview_of("s.raw --field 8").at(0.53, 0.5)[1] == 255);
    CHECK(preview_of("s.raw").at(0.53, 0.5)[1] == 0);
    check_says(shell("paneldrive preview s.raw --field 16 -o q.png").err, {"fields 0 to 15"});
    check_says(shell("paneldrive preview s.raw -o q.xyz").err, {".png"});
}

TEST_CASE("a plot is well-formed SVG with every pin and the measured intervals") {
    const Scratch scratch;
    StreamOptions options = options_for("acx302ak", "pal");
    options.rate_hz = 50'000'000;
    options.wide = true;
    pattern("bars", options);
    const auto text_of = [](const std::string& arguments) {
        return must("paneldrive plot -q -y -o p.svg " + arguments + "; xmllint --xpath 'string(/*)' p.svg");
    };
    check_says(text_of("s.raw --lines 100-101"),
               {"HCK2", "PSIG", "line 100, row 99", "twEn 5.5 us", "tdEn 2.5 us", "tdHst 160 ns"});
    check_says(text_of("s.raw --field 1 --lines start"), {"field 1", "twvWide 1.933 ms", "tdVst 32 us"});
    RawStream stream;
    const Sample rise =
        next_after(stream.edges("EN", 1), stream.edges("VST", 1)[0] + 11 * 3200, stream.samples);
    stream.set_level("EN", rise, rise + 50, false);
    stream.save("bad.raw");
    check_says(text_of("bad.raw"), {"twEn 6.5 us (outside its window)"});
    CHECK(shell("paneldrive plot s.raw --lines 5-x -o q.svg").status == 2);
    CHECK(shell("paneldrive plot s.raw --field 2 -o q.svg").status == 1);
}

}  // namespace
}  // namespace paneldrive::test
