#include "input/decode/demuxer.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// Sixteen seconds in which every picture differs.
constexpr const char* long_clip = "-f lavfi -i testsrc2=s=64x48:r=25:d=16 ";

Demuxer demuxer_of(const std::string& path) {
    return {{.path = path}, std::make_unique<InputFile>(path), {}};
}

/// The output and the warnings of a short piece. At 13.3 s its DC balance has a run-up of over a second.
Outcome piece_from(const std::string& input, const std::string& start) {
    return shell(fmt::format(
        "{} -q -p acx306ak -m pal --pins GREEN --deinterlace bwdif --start {} --fields 4 -o - | md5sum",
        input, start));
}

TEST_CASE("--start gives the same bytes with the index of an MP4 as from a pipe") {
    const Scratch scratch;
    const std::string x264 = std::string(long_clip) + "-c:v libx264 -preset veryfast -g 12 -bf 3 ";
    ffmpeg(x264 + "-x264-params open-gop=1:b-adapt=0 open.mp4");
    for (const std::string& making : {
             x264, x264 + "-output_ts_offset 100",
             x264 + "-vf \"select='lt(mod(n*n,7),3)*not(between(n,250,290))'\" -fps_mode vfr",
             x264 + "-vf interlace -flags +ildct+ilme", x264 + "-x264-params intra-refresh=1:bframes=0",
             std::string(long_clip) + "-c:v libx265 -preset ultrafast -x265-params keyint=12:log-level=none",
             std::string("-ss 0.7 -i open.mp4 -c copy"),  // which writes an edit list
         }) {
        INFO(making);
        ffmpeg(making + " -movflags +faststart -y clip.mp4");
        const Outcome sought = piece_from("paneldrive convert clip.mp4", "13.3");
        const Outcome piped = piece_from("{ cat clip.mp4 || true; } | paneldrive convert -", "13.3");
        CHECK(sought.status == 0);
        CHECK(sought.out == piped.out);
        CHECK(has(sought.err, "damaged") == has(piped.err, "damaged"));
        CHECK(demuxer_of("clip.mp4").seek_towards(making.find("offset") == std::string::npos ? 11 : 111));
    }
}

TEST_CASE("a late --start in video with B-frames gives the bytes of a straight decode") {
    const Scratch scratch;
    const std::string x264 = " -c:v libx264 -preset veryfast -g 12 -bf 3 -x264-params b-adapt=0:open-gop=1 ";
    ffmpeg(long_clip + x264 + "a.mp4" + x264 + "a.mkv -c:v mpeg2video -g 12 -bf 2 a.ts");
    for (const std::string input : {"a.mp4", "a.mkv", "a.ts"}) {
        INFO(input);
        // ffmpeg decodes every picture from the first, and in y4m each is found by its number alone.
        ffmpeg("-i " + input + " -fps_mode passthrough straight.y4m");
        const std::string straight = piece_from("paneldrive convert straight.y4m", "13.32").out;
        CHECK(piece_from("paneldrive convert " + input, "13.32").out == straight);
        if (input == "a.ts") CHECK(piece_from("paneldrive convert " + input, "13.36").out != straight);
    }
}

TEST_CASE("a seek goes to the third key frame before its time, and only as far as the index holds") {
    const Scratch scratch;
    ffmpeg(std::string(long_clip) + "-c:v mpeg4 -g 25 -sc_threshold 1e9 clip.mov");
    ffmpeg("-i clip.mov -c copy -movflags +faststart clip.mp4 -c copy clip.mkv");
    const auto time_after_seek = [](const std::string& path) {
        Demuxer demuxer = demuxer_of(path);
        demuxer.seek_towards(14.5);
        return static_cast<double>(demuxer.next()->pts) * av_q2d(demuxer.stream().time_base);
    };
    CHECK(time_after_seek("clip.mp4") == doctest::Approx(12));
    CHECK(time_after_seek("clip.mkv") == 0);

    // A picture that lasts 1000 s is taken for a jump of the clock.
    ffmpeg(
        "-i clip.mov -vf 'setpts=PTS+gte(N\\,130)*1000/TB' -fps_mode vfr -c:v mpeg4 -g 25 -sc_threshold 1e9 "
        "jump.mp4");
    Demuxer jumping = demuxer_of("jump.mp4");
    CHECK(jumping.seek_towards(1014));
    CHECK(static_cast<double>(jumping.next()->pts) * av_q2d(jumping.stream().time_base) ==
          doctest::Approx(3));

    // The index of a file that was cut short lists pictures that are not there.
    must("truncate -s $(($(stat -c %s clip.mp4) / 2)) clip.mp4");
    CHECK(time_after_seek("clip.mp4") < 8);
    check_says(piece_from("paneldrive convert clip.mp4", "15").err, {"past the end", "lasts 7."});
}

}  // namespace
}  // namespace paneldrive::test
