#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Each frame is another flat grey, far from the one before it.
void make_flashing_clip(const std::string& name, const std::string& rate, int seconds) {
    ffmpeg(fmt::format(
        "-f lavfi -i \"color=s=16x12:r={}:d={},format=gray,geq=lum='mod(N*97,256)'\" -c:v ffv1 {}", rate,
        seconds, name));
}

/// The u8 code of one dot in the middle of each NTSC field of the acx306ak, as a distance from VVC.
std::vector<int> middle_codes(const std::string& clip, StreamOptions options) {
    options.panel = "acx306ak";
    options.mode = "ntsc";
    options.pins = {"GREEN"};
    options.type = "u8";
    options.dither = "off";
    std::int64_t line_samples = 0;
    std::int64_t first = 0;
    std::vector<int> codes;
    options.sink.start = [&](const RecordLayout& layout) {
        line_samples = std::llround(static_cast<double>(layout.sample_rate_hz) * 286 / 4.5e6);
    };
    options.sink.write = [&](const RecordBlock& block) {
        const auto records = static_cast<std::int64_t>(block.records);
        for (std::int64_t at = 0; at < records; at += line_samples) {
            if ((first + at) / line_samples % 525 % 263 == 130)
                codes.push_back(std::abs(std::to_integer<int>(block.data[at + line_samples / 2]) - 128));
        }
        first += records;
        return true;
    };
    convert(clip, options);
    return codes;
}

TEST_CASE("video at half the field rate is never blended, from any start and at a drifting line rate") {
    const Scratch scratch;
    make_flashing_clip("clip.mkv", "30000/1001", 11);
    // At 6 MS/s a line has 381 samples, so the fields slip by one in 1,140 and have passed a tie after 10 s.
    for (const std::int64_t rate_hz : {5'994'755, 6'000'000}) {
        CAPTURE(rate_hz);
        const std::vector<int> whole = middle_codes("clip.mkv", {.rate_hz = rate_hz});
        int uneven_pairs = 0;
        int repeats = 0;
        for (std::size_t field = 0; field < whole.size(); field += 2) {
            uneven_pairs += whole[field] != whole[field + 1] ? 1 : 0;
            repeats += field > 0 && whole[field] == whole[field - 2] ? 1 : 0;
        }
        CHECK(uneven_pairs == 0);
        CHECK(repeats <= 1);
        CHECK((whole == middle_codes("clip.mkv", {.rate_hz = rate_hz, .dc = "off"})));
        std::vector<int> joined = middle_codes("clip.mkv", {.rate_hz = rate_hz, .duration_s = 10});
        std::ranges::copy(middle_codes("clip.mkv", {.rate_hz = rate_hz, .start_s = 10}),
                          std::back_inserter(joined));
        CHECK((joined == whole));
    }
}

TEST_CASE("a rig that no length suits is refused before the run, also from a pipe") {
    const Scratch scratch;
    // A pair of fields is 120 whole steps, so the restart always costs one more, which is over 1 % of a
    // field.
    write_file("rig.toml", R"(format_version = 1
name = "stepped"
[[instrument]]
name = "logic"
logic_bits = 16
rates_hz = [6_000_000]
length_step = 2000
restart_ns = 1000
)");
    for (const char* command : {"pattern bars", "convert - < <(cat $SOURCE/samples/clip.mp4)"}) {
        const Outcome outcome = shell(fmt::format(
            "timeout 60 paneldrive {} -p acx306ak -m pal --rig rig.toml -o - | head -c 1", command));
        CHECK(outcome.status == 1);
        CHECK(outcome.out.empty());
        check_says(outcome.err, {"no length suits", "2000 samples", "1200"});
    }
}

TEST_CASE("a pass from a pipe loops if its own bytes fit, however large its raw form would be") {
    const Scratch scratch;
    make_flashing_clip("clip.mkv", "25", 2);  // 144 MB raw, and under 20 MB as dots
    const auto bytes = [](int passes) {
        return std::stod(must(fmt::format(
            "cat clip.mkv | paneldrive convert - -q -p acx302ak --rig ice40 -f dots --loop {} -o - | wc -c",
            passes)));
    };
    CHECK(bytes(2) == doctest::Approx(2 * bytes(1)).epsilon(0.002));
}

TEST_CASE("a piece that must not loop gets no steps that loop it") {
    const Scratch scratch;
    const std::string command =
        "paneldrive convert $SOURCE/samples/clip.mp4 -p acx306ak --rig ice40 --start 0.2 -y -o s.dots ";
    check_says(shell(command).err, {"paneldrive send s.dots\n"});
    check_says(shell(command + "--dc loop").err, {"paneldrive send s.dots --loop"});
}

TEST_CASE("--live says that its length is not that of each pass") {
    check_says(shell("paneldrive pattern bars -q -p acx306ak --live --fields 4 --loop 3 -o /dev/null").err,
               {"warning", "--fields is the length of the whole stream"});
}

TEST_CASE("a request to stop ends the wait for the reader of a named pipe") {
    const Scratch scratch;
    must("mkfifo luma.raw rgb.red.raw rgb.green.raw rgb.blue.raw");
    StreamOptions options = options_for("lcx026ale");
    options.threads = 1;
    for (const char* colour : {"luma", "rgb"}) {
        options.color = colour;
        options.output = options.color + ".raw";
        // Late enough for the first picture, which several pipes need before they are opened.
        Callbacks callbacks;
        callbacks.should_stop = [asked = 0]() mutable { return ++asked > 20; };
        check_says(error_of([&] { pattern("bars", options, callbacks); }), {"named pipe had no reader"});
    }
}

}  // namespace
}  // namespace paneldrive::test
