#include <cmath>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Picture N has a white bar on cell N of 32.
std::string counter(const std::string& size, const std::string& rate, int count) {
    return fmt::format(
        "-f lavfi -i "
        "\"color=s=32x2:r={},trim=end_frame={},format=yuv444p,geq=lum='if(eq(X,N),235,16)':cb=128:cr=128,"
        "scale={}:flags=neighbor,format=yuv420p\"",
        rate, count, size);
}

/// The picture that each field shows.
std::vector<int> pictures_shown(const std::string& input, StreamOptions options = options_for("acx306ak"),
                                const Callbacks& callbacks = {}) {
    options.fit = "stretch";
    options.dc = "off";  // balance would blend the first pairs of fields
    convert(input, options, callbacks);
    const RawStream stream;
    std::vector<int> shown;
    for (int field = 0; field < stream.fields; ++field) {
        std::vector<Dot> dots = stream.dots(field);
        std::erase_if(
            dots, [](const Dot& dot) { return dot.row != 100 || dot.colour != 1 || dot.amplitude() > 1.9; });
        shown.push_back(
            dots.empty() ? -1
                         : static_cast<int>((dots.front().x + dots.back().x) / 2 / stream.raster->dots * 32));
    }
    return shown;
}

std::vector<int> sequence(
    int count, const std::function<int(int)>& picture = [](int field) { return field; }) {
    std::vector<int> pictures(count);
    for (int field = 0; field < count; ++field) pictures[field] = picture(field);
    return pictures;
}

int each_twice(int field) {
    return field / 2;
}

TEST_CASE("interlaced video goes field for field, in either order, on both kinds of panel") {
    const Scratch scratch;
    ffmpeg(counter("128x480", "60000/1001", 12) +
           " -vf interlace=bff:lowpass=0 -c:v mpeg2video -q:v 2 -flags +ildct+ilme -top 0 bff.mpg");
    ffmpeg(counter("128x576", "50", 12) +
           " -vf interlace=tff:lowpass=0 -c:v libx264 -flags +ildct -top 1 tff.mkv");
    for (const char* panel : {"acx306ak", "lcx026ale"}) {
        for (const char* input : {"bff.mpg", "tff.mkv"})
            CHECK(pictures_shown(input, options_for(panel)) == sequence(12));
    }
}

TEST_CASE("each frame's own flag decides, and --field-order mends a wrong one") {
    const Scratch scratch;
    const std::string six = counter("128x480", "60000/1001", 6);
    ffmpeg(six + " -vf interlace=tff:lowpass=0 -c:v libx264 -flags +ildct -top 1 tff.264");
    ffmpeg(six + " -vf interlace=bff:lowpass=0 -c:v libx264 -flags +ildct -top 0 bff.264");
    must("cat tff.264 bff.264 > mixed.264");
    CHECK(pictures_shown("mixed.264") == sequence(12, [](int field) { return field % 6; }));
    ffmpeg(six + " -vf interlace=tff:lowpass=0,setfield=bff -c:v ffv1 wrong.mkv");
    CHECK(pictures_shown("wrong.mkv") == std::vector{1, 0, 3, 2, 5, 4});
    StreamOptions options = options_for("acx306ak");
    options.field_order = "tff";
    CHECK(pictures_shown("wrong.mkv", options) == sequence(6));
}

TEST_CASE("soft telecine: 24 frames give 60 fields, three and two in turn") {
    const Scratch scratch;
    ffmpeg(counter("128x480", "30000/1001", 24) + " -c:v mpeg2video -q:v 2 -bf 0 film.m2v");
    // H.262 6.2.2.3 and 6.2.3.1: clear progressive_sequence, and set top_field_first and repeat_first_field.
    std::string bytes = read_file("film.m2v");
    const std::string extension("\0\0\1\xB5", 4);
    int frame = 0;
    for (std::size_t at = bytes.find(extension); at != std::string::npos;
         at = bytes.find(extension, at + 1)) {
        const int kind = static_cast<unsigned char>(bytes[at + 4]) >> 4U;
        if (kind == 1) bytes[at + 5] &= ~0x08;
        if (kind == 8)
            bytes[at + 7] = static_cast<char>((bytes[at + 7] & 0x7D) |
                                              std::array{0x82, 0x00, 0x02, 0x80}.at(frame++ % 4));
    }
    write_file("film.m2v", bytes);
    CHECK(pictures_shown("film.m2v") ==
          sequence(60, [](int field) { return field / 5 * 2 + (field % 5 < 3 ? 0 : 1); }));
}

TEST_CASE("other, variable, absurd and missing rates go by time") {
    const Scratch scratch;
    ffmpeg(counter("64x48", "24", 12) + " film.mp4");
    CHECK(pictures_shown("film.mp4") ==
          sequence(30, [](int field) { return static_cast<int>((field + 0.5) * 1001 / 60000 * 24); }));
    ffmpeg(counter("64x48", "25", 12) + " -vf \"select='lt(n,3)+gt(n,9)'\" -fps_mode vfr -c:v ffv1 gap.mkv");
    CHECK(pictures_shown("gap.mkv", options_for("acx306ak", "pal")) ==
          sequence(24, [](int field) { return field >= 20 ? field / 2 : std::min(field / 2, 2); }));
    ffmpeg(counter("64x48", "25", 6) +
           " -vf \"fps=1000,select='not(mod(n,40))'\" -fps_mode passthrough -c:v ffv1 absurd.mkv");
    CHECK(pictures_shown("absurd.mkv") == sequence(12, each_twice));
    ffmpeg(counter("64x48", "25", 6) + " -c:v libx264 bare.264");
    CHECK(pictures_shown("bare.264") == sequence(12, each_twice));
    ffmpeg(counter("64x48", "150", 30) + " -c:v ffv1 fast.nut");
    CHECK(pictures_shown("fast.nut", options_for("acx306ak", "pal")) ==
          sequence(10, [](int field) { return 3 * field + 1; }));
}

TEST_CASE("the video keeps its duration where the line rate is a little off") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i color=s=16x16:r=1:d=30 -c:v ffv1 long.mkv");
    StreamOptions options = options_for("acx306ak", "pal");
    options.rate_hz = 6'007'000;  // 384.45 samples a line
    options.pins = {"VST"};
    options.output = "/dev/null";
    CHECK(std::abs(static_cast<double>(convert("long.mkv", options).samples) / 6'007'000 - 30) < 0.031);
}

TEST_CASE("a change of size or format, and a clock that steps back or leaps, play on with every picture") {
    const Scratch scratch;
    ffmpeg(counter("128x96", "25", 4) + " -c:v libx264 a.ts");
    ffmpeg(counter("320x180", "25", 4) + " -c:v libx264 -pix_fmt yuv422p b.ts");
    ffmpeg(counter("64x48", "25", 4) + " -c:v libx264 -output_ts_offset 3600 c.ts");
    must("cat a.ts b.ts c.ts > joined.ts");
    std::string said;
    CHECK(pictures_shown("joined.ts", options_for("acx306ak"), listening(said)) ==
          sequence(24, [](int field) { return field / 2 % 4; }));
    check_says(said, {"timestamps", "jump"});
}

TEST_CASE("every frame appears: of a short clip with B-frames, a GIF, and a numbered sequence") {
    const Scratch scratch;
    const std::string five = counter("64x48", "25", 5);
    ffmpeg(five +
           " -c:v libx264 -bf 3 -x264-params b-adapt=0 b.mp4 my%20dog.gif -start_number 40 img%03d.png");
    for (const char* input : {"b.mp4", "my%20dog.gif", "img%03d.png"})
        CHECK(pictures_shown(input) == sequence(10, each_twice));
}

TEST_CASE("the real video is chosen over a cover or a still track, and a cover alone is refused") {
    const Scratch scratch;
    ffmpeg(counter("64x48", "25", 4) + " video.mp4");
    ffmpeg("-f lavfi -i color=white:s=300x300:r=1 -frames:v 1 cover.jpg -frames:v 1 still.mp4");
    ffmpeg("-i cover.jpg -i video.mp4 -map 0 -map 1 -c copy -disposition:v:0 attached_pic art.mp4");
    ffmpeg("-i cover.jpg -i video.mp4 -map 0 -map 1 -c copy first.mkv");
    ffmpeg("-i still.mp4 -i video.mp4 -map 0 -map 1 -c copy coded.mkv");
    for (const char* input : {"art.mp4", "first.mkv", "coded.mkv"})
        CHECK(pictures_shown(input) == sequence(8, each_twice));
    ffmpeg(
        "-f lavfi -i sine=d=0.2 -i cover.jpg -map 0 -map 1 -c:v copy -disposition:v attached_pic song.mp3 "
        "-map 0 sound.wav");
    check_says(error_of([] { pictures_shown("song.mp3"); }), {"cover", "no video"});
    check_says(error_of([] { pictures_shown("sound.wav"); }), {"no video"});
}

TEST_CASE("a file that was cut short keeps what decodes, with one warning") {
    const Scratch scratch;
    ffmpeg(counter("64x48", "25", 20) + " -c:v mjpeg -movflags +faststart whole.mov -c:v mjpeg last.mov");
    const std::string whole = read_file("whole.mov");
    write_file("cut.mov", whole.substr(0, whole.size() * 6 / 10));
    std::string said;
    const std::vector<int> shown =
        pictures_shown("cut.mov", options_for("acx306ak"), {nullptr, listening(said).warning});
    REQUIRE((shown.size() >= 16 && shown.size() < 30));
    CHECK(std::vector(shown.begin(), shown.begin() + 16) == sequence(16, each_twice));
    check_says(said, {"cut.mov", "cut short"});
    CHECK(std::ranges::count(said, '\n') == 1);
    write_file("none.mov", whole.substr(0, whole.find("mdat") + 8));
    CHECK(!error_of([] { pictures_shown("none.mov"); }).empty());
    write_file("headless.mov", read_file("last.mov").substr(0, 2000));
    check_says(error_of([] { pictures_shown("headless.mov"); }), {"index", "cut short"});
}

TEST_CASE("--start, --duration and --fields cut the video, to an even number of fields") {
    const Scratch scratch;
    ffmpeg(counter("64x48", "25", 20) + " clip.mp4");
    StreamOptions options = options_for("acx306ak");
    options.start_s = 0.2;
    options.duration_s = 0.1;
    CHECK(pictures_shown("clip.mp4", options) == std::vector{5, 5, 6, 6, 7, 7});
    options.duration_s.reset();
    options.fields = 100;
    CHECK(pictures_shown("clip.mp4", options).size() == 30);
    options.start_s = 0.9;
    check_says(error_of([&] { convert("clip.mp4", options); }), {"past the end", "0.800 s"});
}

}  // namespace
}  // namespace paneldrive::test
