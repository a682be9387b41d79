#include "input/decode/played.hpp"

namespace paneldrive::test {
namespace {

std::int64_t ntsc_fields_of(const std::string& input) {
    StreamOptions options = options_for("acx306ak", "ntsc");
    options.pins = {"VST"};
    options.output = "/dev/null";
    return convert(input, options).fields;
}

TEST_CASE("the last picture lasts as long as only the container says") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i testsrc=s=64x48:r=10:d=1 -pix_fmt yuv420p -c:v libx264 -bf 2 -force_key_frames 0.9 "
        "short.mp4");
    const std::string hold =
        R"( -c copy -bsf:v 'setts=pts=PTS:dts=DTS:duration=if(eq(N\,9)\,3/TB\,DURATION)' )";
    ffmpeg("-i short.mp4" + hold + "held.mp4" + hold + "held.mkv" + hold +
           "-movflags frag_keyframe+empty_moov fragments.mp4");
    for (const char* input : {"held.mp4", "held.mkv", "fragments.mp4"}) {
        const Played played({.path = input});
        const double declared_s = std::stod(
            must(fmt::format("ffprobe -v error -show_entries format=duration -of csv=p=0 {}", input)));
        CHECK(declared_s > 3.8);
        CHECK_MESSAGE(played.seconds == doctest::Approx(declared_s), std::string(input));
        CHECK(played.warnings == "");
    }
    CHECK(ntsc_fields_of("held.mp4") == 234);  // 3.9 s of 59.94 fields
}

TEST_CASE("a video of one long frame keeps its length, and one of a single short frame is a still") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i color=s=64x48:r=1/3:d=3 one.mp4 one.mkv one.avi one.gif -r 25 -frames:v 1 brief.mp4");
    for (const char* input : {"one.mp4", "one.mkv", "one.avi"}) {
        const Played played({.path = input});
        CHECK_MESSAGE((!played.facts.still && played.seconds == doctest::Approx(3)), std::string(input));
    }
    CHECK(ntsc_fields_of("one.mp4") == 180);
    for (const char* input : {"one.gif", "brief.mp4"}) CHECK(Played({.path = input}).facts.still);
}

TEST_CASE("a video that is shorter than it declares gets one warning with both lengths") {
    const Scratch scratch;
    const std::string codecs = " -c:v mjpeg -c:a pcm_s16le ";
    ffmpeg(flat_video("white", 50) + "-f lavfi -i sine=r=8000:d=3" + codecs + "-movflags +faststart a.mov" +
           codecs + "a.mkv" + codecs + "a.avi -an a.flv -c:a wmav2 -b:a 24k a.wmv");
    for (const char* input : {"a.mov", "a.mkv", "a.avi", "a.flv"}) {
        INFO(std::string(input));
        const Played whole({.path = input});
        CHECK(whole.seconds == doctest::Approx(2));  // the longer sound does not count
        CHECK(whole.warnings == "");
        std::filesystem::resize_file(input, std::filesystem::file_size(input) / 2);
        const Played cut({.path = input});
        CHECK(cut.seconds < 1.7);
        check_says(cut.warnings, {"declares 2.00 s", fmt::format("only {:.2f} s", cut.seconds)});
        CHECK(std::ranges::count(cut.warnings, '\n') == 1);
    }
    CHECK(Played({.path = "a.wmv"}).warnings == "");

    std::string said;
    StreamOptions options = options_for("acx306ak");
    options.fields = 2;
    options.threads = 1;
    convert("a.mov", options, listening(said));
    CHECK(!has(said, "declares"));
}

TEST_CASE("a numbered sequence starts at any number, and a gap in it gets a warning") {
    const Scratch scratch;
    ffmpeg(flat_video("white", 5) + "-start_number 900000 f%07d.jpg -start_number 1700000000 7-%d0.jpg");
    for (const char* pattern : {"f%07d.jpg", "./7-%d0.jpg"}) {
        const Played played({.path = pattern});
        CHECK(played.pictures == "5 white");
        CHECK(played.warnings == "");
    }
    std::filesystem::rename("f0900004.jpg", "f0900100.jpg");
    const Played broken({.path = "f%07d.jpg"});
    CHECK(broken.pictures == "4 white");
    check_says(broken.warnings, {"f0900004.jpg is missing", "4 of its 5 files"});
}

}  // namespace
}  // namespace paneldrive::test
