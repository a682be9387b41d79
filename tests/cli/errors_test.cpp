#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

#include "output/format/zip_output.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

void expect_refusal(const std::string& script, int status, std::initializer_list<std::string_view> parts) {
    const Outcome outcome = shell(script);
    INFO(script);
    CHECK(outcome.status == status);
    CHECK(outcome.out.empty());
    check_says(outcome.err, parts);
    CHECK(has(outcome.err, "paneldrive: error: "));
}

const std::string convert_clip = "paneldrive convert $SOURCE/samples/clip.mp4 -p acx306ak ";

TEST_CASE("an input that is missing, empty or no video is an error, and nothing is written") {
    const Scratch scratch;
    must("touch empty.mp4; seq 5000 > notes.txt; cp notes.txt fake.mp4; mkdir folder");
    const std::string rest = " -p acx302ak -o out.raw";
    expect_refusal("paneldrive convert missing.mp4" + rest, 1, {"missing.mp4", "No such file"});
    expect_refusal("paneldrive convert empty.mp4" + rest, 1, {"empty.mp4 is empty"});
    expect_refusal("paneldrive convert notes.txt" + rest, 1, {"no video"});
    expect_refusal("paneldrive convert fake.mp4" + rest, 1, {"no video"});
    expect_refusal("paneldrive convert folder" + rest, 1, {"is a folder"});
    expect_refusal("paneldrive convert -" + rest, 1, {"standard input is empty"});
    CHECK(listing() == "empty.mp4 fake.mp4 folder notes.txt");
}

TEST_CASE("wrong usage exits with 2 and names the nearest word") {
    const Scratch scratch;
    expect_refusal("paneldrive pattern bars -p acx302 -o x.raw", 2, {"did you mean 'acx302ak'"});
    expect_refusal("paneldrive pattern bras -p acx302ak -o x.raw", 2, {"did you mean 'bars'"});
    expect_refusal("paneldrive covert", 2, {"did you mean 'convert'"});
    expect_refusal(convert_clip + "-m vga -o x.raw", 2, {"ntsc, pal"});
    expect_refusal(convert_clip + "--feilds 2 -o x.raw", 2, {"did you mean --fields"});
    expect_refusal(convert_clip + "--rate 50m -o x.raw", 2, {"50M"});
    expect_refusal(convert_clip + "--pins RED,GRENE -o x.raw", 2, {"did you mean 'GREEN'"});
    expect_refusal(convert_clip + "--color red -o x.raw", 2, {"monochrome"});
    expect_refusal(convert_clip + "-o x.txt", 2, {".raw, .wav"});
    expect_refusal(convert_clip, 2, {"-o OUT is missing"});
    expect_refusal(convert_clip + "--loop -o x.raw", 2, {"no end"});
    expect_refusal(convert_clip + "--live -o - > x.raw", 2, {"no end"});
    CHECK(read_file("x.raw").empty());
    check_says(shell("script -qec '" + convert_clip + "-o -' /dev/null").out, {"binary data to a terminal"});
}

TEST_CASE("a newcomer's likely slips are answered with what was meant") {
    const Scratch scratch;
    expect_refusal(convert_clip + "--rate 24 -o x.raw", 1, {"did you mean 24M?", "cannot run at 24 S/s"});
    expect_refusal(convert_clip + "--rate 12.5 --rig player -o x.dots", 1, {"did you mean 12.5M?"});
    expect_refusal(convert_clip + "-o x.MP4", 2, {".raw", "paneldrive preview"});
    CHECK_FALSE(has(shell(convert_clip + "--dc on -o x.raw").err, "did you mean 'off'"));
    expect_refusal("paneldrive play clip.mp4", 2, {"--window", "paneldrive send -"});
    expect_refusal("paneldrive info acx302ak -p acx306ak", 2, {"one panel"});
    expect_refusal("paneldrive info -p acx302ak --phase delay", 2, {"--phase"});
    expect_refusal("paneldrive bringup -p acx302ak --guided --simulate", 2, {"--simulate needs a value"});
    CHECK(listing().empty());
    CHECK(must("paneldrive info acx302ak -m pal") == must("paneldrive info -p acx302ak -m pal"));
    must(convert_clip + "--fields 2 -f raw -o x.mp4");
}

TEST_CASE("no failure damages an existing file or leaves a part of a new one") {
    const Scratch scratch;
    must("echo old > out.raw; echo old > out.wav; cp $SOURCE/samples/clip.mp4 in.mp4; mkdir -m 555 locked");
    expect_refusal(convert_clip + "-o out.raw", 1, {"exists", "-y"});
    for (const char* output : {"out.raw", "out.wav", "new.sr", "new -f pins"}) {
        expect_refusal("ulimit -f 1000; " + convert_clip + "-y -o " + output, 1,
                       {"cannot write", "free some space"});
    }
    expect_refusal(convert_clip + "-o /dev/full", 1, {"No space left"});
    expect_refusal("paneldrive list > /dev/full", 1, {"No space left"});
    expect_refusal(convert_clip + "-o nowhere/x.raw", 1, {"make the folder"});
    expect_refusal("paneldrive convert in.mp4 -p acx306ak -f raw -y -o ./in.mp4", 1, {"also an input"});
    expect_refusal("paneldrive convert - -p acx306ak -f raw -y -o in.mp4 < in.mp4", 1, {"also an input"});
    expect_refusal("paneldrive pattern bars -p lcx026ale --rate 125M --duration 100:00:00 -y -o out.raw", 1,
                   {"TB, but its disk has"});
    // Root writes anywhere unless it gives that right up.
    expect_refusal((geteuid() == 0 ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override " : "") +
                       convert_clip + "-o locked/x.raw",
                   1, {"Permission denied"});
    for (const int signal : {SIGKILL, SIGTERM}) {
        CHECK(shell(fmt::format("mkfifo said; {}--live --duration 60 -y -o out.raw 2> said & read < said; "
                                "rm said; sleep 0.2; kill -{} $!; wait $!",
                                convert_clip, signal))
                  .status == 128 + signal);
    }
    CHECK(must("cat out.raw out.wav; cmp in.mp4 $SOURCE/samples/clip.mp4; ls -A locked") == "old\nold\n");
    CHECK(listing() == "in.mp4 locked out.raw out.wav");
}

TEST_CASE("an MP4 with its index last cannot come through a pipe, and the error says what to do") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i testsrc2=s=320x240:d=1,noise=alls=40:allf=t -crf 10 -preset ultrafast last.mp4");
    expect_refusal("paneldrive convert - -p acx306ak -o x.raw < <(cat last.mp4 2> /dev/null)", 1,
                   {"index comes last", "faststart"});
}

TEST_CASE("any name is a file's name") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i color=white:s=8x6 -frames:v 1 white.png");
    for (const char* name : {"a b.png", "12:30.png", "pipe:0", "http:x.png", "100%.png", "%03d.png",
                             "concat:a|b", "\u753b\u50cf.png", "[1]*.png"}) {
        std::filesystem::copy_file("white.png", name);
        StreamOptions options = options_for("acx306ak");
        options.output = name + std::string(".raw");
        CHECK(convert(name, options).fields == 2);
        CHECK(check(options.output).ok());
    }
}

TEST_CASE("neither a name nor a playlist opens a network address") {
    const Scratch scratch;
    const int listener = socket(AF_INET, SOCK_STREAM, 0);
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* any = reinterpret_cast<sockaddr*>(&address);
    REQUIRE((bind(listener, any, size) == 0 && listen(listener, 8) == 0 &&
             getsockname(listener, any, &size) == 0));
    const std::string url = fmt::format("http://127.0.0.1:{}/a.ts", ntohs(address.sin_port));
    write_file("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n" + url + "\n#EXT-X-ENDLIST\n");
    write_file("list.ffconcat", "ffconcat version 1.0\nfile " + url + "\n");
    for (const std::string& input : {url, std::string("list.m3u8"), std::string("list.ffconcat"),
                                     std::string("list.ffconcat --input-option safe=0"),
                                     std::string("- --input-format hls < list.m3u8")}) {
        expect_refusal("timeout 20 paneldrive convert " + input + " -p acx306ak -o x.raw", 1,
                       {has(input, "ffconcat") ? "list.ffconcat" : "local files"});
    }
    pollfd waiting{listener, POLLIN, 0};
    CHECK(poll(&waiting, 1, 0) == 0);
    close(listener);
}

TEST_CASE("what is past a limit is refused, under a cap on memory") {
    const Scratch scratch;
    const std::string capped =
        SANITIZED ? "paneldrive " : "ulimit -v 1000000; paneldrive ";  // the sanitizers reserve terabytes
    must(
        "printf 'P5 16000 16000 255 x' > huge.pgm; printf 'YUV4MPEG2 W40000 H8 F25:1\\nFRAME\\n' > wide.y4m; "
        "truncate -s 3G huge.csv");
    expect_refusal(capped + "convert huge.pgm -p acx306ak -o x.raw", 1, {"limit"});
    expect_refusal(capped + "convert wide.y4m -p acx306ak -o x.raw", 1, {"40000x8", "limit"});
    expect_refusal(capped + "pattern bars -p acx306ak --rate 5G -o x.raw", 1, {"limit"});
    expect_refusal(capped + "pattern bars -p acx306ak --vt huge.csv -o x.raw", 1, {"limit"});
    expect_refusal(capped + "pattern bars -p huge.csv -o x.raw", 1, {"limit"});
    expect_refusal(capped + "check huge.csv -p acx306ak -m ntsc", 1, {"limit"});
    OutputSet outputs(false);
    ZipOutput zip(outputs.add("many.sr"));
    for (int i = 0; i <= 500'000; ++i) zip.add(std::to_string(i), {});
    zip.finish();
    outputs.commit();
    expect_refusal(capped + "check many.sr -p acx306ak -m ntsc", 1, {"limit of 500000 files"});
}

}  // namespace
}  // namespace paneldrive::test
