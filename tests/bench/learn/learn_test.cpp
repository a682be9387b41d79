// The true values are those that a stream was made with, or the parameters of camera_driver.v.

#include "command/learn.hpp"

#include <map>

#include "core/panel/panel_file.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// Makes s.raw with values that `learn` is not told, although they are in the description beside it.
void hidden_stream(const std::string& panel, const std::string& mode, const std::string& options) {
    must(fmt::format("paneldrive pattern grey -q -y -p {} -m {} -o s.raw {}", panel, mode, options));
}

std::map<std::string, std::string> values_saved_in(const std::string& path) {
    std::map<std::string, std::string> values;
    for (const FoundValue& each : load_panel(path).found)
        values[each.key] = replace_all(each.value, "\"", "");
    return values;
}

/// Learns into a new my.toml, and checks the capture with that. `expected` are "key=value", or "key=" for a
/// value that must not be saved.
std::string learn_and_check(const std::string& capture, ReadOptions read, const Words& expected) {
    std::filesystem::remove("my.toml");
    std::string report = learn(capture, read, "my.toml", {});
    CAPTURE(report);
    check_says(report, {"pass `check`"});
    auto saved = values_saved_in("my.toml");
    for (const std::string& each : expected) {
        const std::string key = each.substr(0, each.find('='));
        CHECK(key + "=" + saved[key] == each);
    }
    read.panel = "my.toml";
    const CheckResult result = check(capture, read);
    CHECK_MESSAGE(result.ok(), result.table);
    return report;
}

void simulate_camera(const std::string& parameters) {
    std::string flags;
    for (const std::string& each : split(parameters, ' ')) flags += " -Pcamera_driver." + each;
    must(fmt::format("iverilog{} -o camera $SOURCE/tests/bench/learn/camera_driver.v && vvp camera", flags));
}

ReadOptions camera_probes(const std::string& panel, const std::string& mode, const std::string& map) {
    return {.panel = panel, .mode = mode, .map = split(map, ',')};
}

const std::string acx_probes = "HST=D0,HCK1=D1,VST=D2,VCK=D3,EN=D4,WIDE=D5,RGT=D6,DWN=D7";

TEST_CASE("learn finds a camera's values in eight channels at 24 MS/s, and refuses them on wrong pins") {
    const Scratch scratch;
    // EN ends 2.5 us after the VCK edge, WIDE starts 1.1 us after it, and 2 of 14 lines are dropped unevenly.
    simulate_camera(
        "HALF_NS=166.7 LINE_HALVES=384 FIELD_LINES=312 HST_HIGH=0 HCK_RISES=0 VCK_RISES=0 PRECHARGE_HIGH=0 "
        "RGT=0 "
        "ENABLE_AT_NS=-3050 PRECHARGE_AT_NS=1100 DROP_A=5 DROP_B=7 STEPS_ON_DROP=1");
    const std::string report = learn_and_check(
        "camera.csv", camera_probes("acx302ak", "pal", acx_probes),
        {"scan.left.start_pulse=low", "scan.left.first_edge=falling", "scan.down.start_pulse=high",
         "scan.down.first_edge=falling", "scan.precharge_pulse=low", "scan.vck_on_dropped_line=stepped",
         "modes.pal.drop_one_line_in=7", "scan.right.first_edge=", "wide.bands=", "psig.polarity="});
    check_says(report, {"rising (assumed)", "while it scans right", "in 16:9", "PSIG, WIDE and a video pin"});
    const Panel found = load_panel("my.toml");
    CHECK(found.window(Interval::edge_to_enable_end)->min_ns == 2400);
    CHECK(found.window(Interval::edge_to_enable_end)->max_ns == 2600);
    CHECK(found.window(Interval::precharge_start_to_edge)->min_ns == -1300);
    CHECK(found.window(Interval::precharge_start_to_edge)->max_ns == -900);
    CHECK(!found.is_assumed("scan.left"));
    CHECK(found.is_assumed("scan.right"));
    must(
        "paneldrive pattern bars -q -p my.toml -m pal --vertical drop --rig ice40 -o own.raw && paneldrive "
        "check own.raw");

    const auto refusal = [](const ReadOptions& read) {
        return error_of([&] { learn("camera.csv", read, "no.toml", {}); });
    };
    check_says(refusal(camera_probes("acx302ak", "pal", "HST=D0,HCK1=D1,VST=D3,VCK=D2")),
               {"VST and VCK", "swapped"});
    check_says(refusal(camera_probes("acx302ak", "pal", "VCK=D3,EN=D5,WIDE=D4")), {"EN and WIDE", "swapped"});
    check_says(refusal(camera_probes("acx306ak", "pal", acx_probes)), {"another panel, the acx302ak"});
    check_says(refusal(camera_probes("lcx027akb", "pal", "HST=D0,HCK1=D1")), {"another panel", "acx302ak"});
    must("head -n 30000 camera.csv > short.csv && mv short.csv camera.csv");
    check_says(refusal(camera_probes("acx302ak", "pal", acx_probes)), {"too short", "two fields"});
    CHECK(!std::filesystem::exists("no.toml"));
}

TEST_CASE("learn widens no limit for a driver that is outside it") {
    const Scratch scratch;
    simulate_camera(
        "HALF_NS=333.9 LINE_HALVES=190 ROWS=240 HST_SETUP_NS=330 ENABLE_AT_NS=-600 ENABLE_NS=3300 "
        "PRECHARGE_AT_NS=500 PRECHARGE_NS=1500 HST_HIGH=0 FROM_NS=500000 LENGTH_NS=1000000");
    std::string said;
    check_says(learn("camera.csv", camera_probes("acx306ak", "ntsc", "HST=D0,HCK1=D1,VCK=D3,EN=D4,RGT=D6"),
                     "my.toml", {.warning = listening(said).warning}),
               {"still fail", "twEn"});
    check_says(said, {"outside the panel's limits"});
    CHECK(values_saved_in("my.toml")["scan.right.start_pulse"] == "low");
    CHECK(load_panel("my.toml").window(Interval::enable_width)->max_ns == 3100);
}

TEST_CASE("learn finds a camera's start pulses that enclose one clock edge") {
    const Scratch scratch;
    simulate_camera("HST_HOLD_NS=-90 VST_HOLD_NS=-31800 VCK_RISES=0");
    learn_and_check("camera.csv", camera_probes("acx302ak", "ntsc", acx_probes),
                    {"scan.right.first_edge=rising", "scan.down.first_edge=falling"});
    const Panel found = load_panel("my.toml");
    CHECK(found.window(Interval::vst_hold)->min_ns == -34'000);
    CHECK(found.window(Interval::vst_hold)->max_ns == -30'000);
    CHECK(std::abs(found.window(Interval::hst_hold)->typical_ns + 90) < 3);
    CHECK((!found.is_assumed("windows.vst_hold") && !found.is_assumed("windows.hst_hold")));
}

TEST_CASE(
    "a stream whose start pulses enclose one edge passes, shows the same picture, and is learned back") {
    const Scratch scratch;
    // The holds of HST and VST, as the least and the most.
    for (const auto& [panel, mode, holds] :
         {std::tuple("acx302ak", "ntsc", std::array{-197, -137, -34'000, -30'000}),
          {"lcx027akb", "pal", {-200, -50, -50'000, -20'000}},
          {"lcx026ale", "svga", {-70, -50, -15'000, -5000}}}) {
        write_file("short.toml",
                   fmt::format("format_version = 1\nextends = '{0}'\n"
                               "windows.hst_hold = {{ min_ns = {1}, typical_ns = {5}, max_ns = {2} }}\n"
                               "windows.vst_hold = {{ min_ns = {3}, typical_ns = {6}, max_ns = {4} }}\n",
                               panel, holds[0], holds[1], holds[2], holds[3], (holds[0] + holds[1]) / 2,
                               (holds[2] + holds[3]) / 2));
        must(
            fmt::format("for p in {} short.toml; do paneldrive pattern bars -q -y -p $p -m {} -o s.raw && "
                        "paneldrive check s.raw && "
                        "paneldrive preview s.raw -y -o $p.png; done && cmp {}.png short.toml.png",
                        panel, mode, panel));
        learn_and_check("s.raw", {panel, mode}, {});
        const Panel found = load_panel("my.toml");
        CHECK(found.window(Interval::hst_hold)->max_ns == holds[1]);
        CHECK(found.window(Interval::vst_hold)->max_ns == holds[3]);
        CHECK(found.mode(mode).start_rule(Direction::right).first_edge_rising);
        CHECK(found.mode(mode).start_rule(Direction::down).first_edge_rising);
    }
    check_says(shell("paneldrive pattern bars -p acx302ak --set vst_hold.min_ns=-90000 --set "
                     "vst_hold.max_ns=-80000 -o no.raw")
                   .err,
               {"thVst", "too low"});
}

TEST_CASE("learn reports the plain polarities of a driver that misses a window") {
    const Scratch scratch;
    const std::string brief = "HST_HIGH=0 PRECHARGE_HIGH=0 FROM_NS=500000 LENGTH_NS=1000000 ";
    const ReadOptions probes =
        camera_probes("acx302ak", "ntsc", "HST=D0,HCK1=D1,VCK=D3,EN=D4,WIDE=D5,RGT=D6");
    simulate_camera(brief + "HST_SETUP_NS=250");
    check_says(learn("camera.csv", probes, "my.toml", {}), {"miss the set-up", "still fail"});
    auto saved = values_saved_in("my.toml");
    CHECK((saved["scan.right.start_pulse"] == "low" && saved["scan.precharge_pulse"] == "low"));
    CHECK((!saved.contains("scan.right.first_edge") && !saved.contains("windows.hst_hold")));
    simulate_camera(brief + "ENABLE_NS=9000");
    check_says(error_of([&] { learn("camera.csv", probes, "", {}); }),
               {"EN has pulses of 9", "low on HST, low on EN, low on WIDE"});
}

TEST_CASE("a start pulse that misses its window hides no wrong panel, mode or probe") {
    const Scratch scratch;
    const auto refusal = [](const ReadOptions& read) {
        return error_of([&] { learn("camera.csv", read, "", {}); });
    };
    simulate_camera("HST_SETUP_NS=250 FROM_NS=500000 LENGTH_NS=1000000");
    check_says(refusal(camera_probes("acx302ak", "ntsc", "HST=D0,HCK1=D1,EN=D5,WIDE=D4")),
               {"EN and WIDE", "swapped"});
    // This HST would keep the windows of the lcx027akb, but HCK is the acx302ak's.
    CHECK(refusal(camera_probes("acx302ak", "ntsc", "HST=D0,HCK1=D1")) == "");
    for (const std::string pins : {"HST=D0,HCK1=D1,RGT=D6", "HST=D0,HCK1=D1,CLR=D5", "HST=D0,HCK1=D1,EN=D4"})
        check_says(refusal(camera_probes("lcx027akb", "ntsc", pins)), {"another panel", "acx302ak"});
    const std::string loose = refusal(camera_probes("acx302ak", "ntsc", "HST=D0,HCK1=D1,EN=D7"));
    check_says(loose, {"EN does not change", "loose probe", "high on HST"});

    const auto refusal_of = [](const std::string& stream, const std::string& stated) {
        return shell(fmt::format("paneldrive pattern grey -q -y {} -o s.sr && paneldrive learn s.sr {}",
                                 stream, stated))
            .err;
    };
    check_says(
        refusal_of(
            "-p lcx026ale -m pal --pins HST,VCK,HCK1 --set hst_setup.min_ns=110 --set hst_setup.max_ns=130",
            "-p lcx026ale -m ntsc"),
        {"another mode", "that of pal"});
    check_says(
        refusal_of(
            "-p lcx027akb --pins HST,HCK1,VST,VCK --set vst_hold.min_ns=5000 --set vst_hold.typical_ns=8000",
            "-p acx302ak -m ntsc"),
        {"another panel", "lcx027akb"});
}

TEST_CASE("a second learn measures a found window again, and warns once of each change") {
    const Scratch scratch;
    const std::string brief = "FROM_NS=500000 LENGTH_NS=1000000 ";
    const std::string probes = "HST=D0,HCK1=D1,VCK=D3,EN=D4,RGT=D6";
    simulate_camera(brief + "ENABLE_AT_NS=-3050 HST_HIGH=0");
    learn("camera.csv", camera_probes("acx302ak", "ntsc", probes), "my.toml", {});
    simulate_camera(brief + "ENABLE_AT_NS=-2500");
    std::string said;
    check_says(learn("camera.csv", camera_probes("my.toml", "ntsc", probes), "my.toml",
                     {.warning = listening(said).warning}),
               {"pins pass `check`"});
    check_says(said,
               {"scan.right.start_pulse in my.toml was", "windows.enable_start_to_edge in my.toml was"});
    CHECK(!has(said, "not an assumption"));
    const Panel saved = load_panel("my.toml");
    CHECK(saved.window(Interval::enable_start_to_edge)->min_ns == 2400);
    CHECK(saved.window(Interval::edge_to_enable_end) == nullptr);
}

TEST_CASE("learn finds the values that our own streams were made with") {
    const Scratch scratch;
    const std::vector<std::tuple<std::string, std::string, std::string, Words, Words>> cases{
        {"lcx026ale",
         "pc98",
         "--scan-h left --scan-v up",
         {"modes.pc98.left.first_edge=falling", "modes.pc98.up.start_pulse=low", "psig.polarity=opposite",
          "scan.field_pulse=low"},
         {"modes.pc98.up.first_edge=falling", "modes.vga.left.first_edge="}},
        {"acx306ak",
         "pal",
         "--vertical drop",
         {"modes.pal.drop_one_line_in=9", "scan.vck_on_dropped_line=stepped"},
         {"psig.polarity=same"}},
        {"lcx027akb",
         "pal",
         "--wide --vertical drop --set row_lead=3",
         {"wide.bands=fast", "wide.fast_step_ns=2000", "wide.drop_one_line_in=5",
          "scan.right.first_edge=falling"},
         {"modes.pal.drop_one_line_in=7", "scan.vck_on_dropped_line=stepped"}},
        {"acx302ak",
         "ntsc",
         "--wide --vertical drop --pins HST,HCK2,VST,VCK,EN,WIDE,RGT",
         {"wide.bands=skipped", "wide.drop_one_line_in=6"},
         {"scan.vck_on_dropped_line=held", "scan.right.first_edge=rising"}},
        // The field has time for as many dropped lines as one in 4 would give.
        {"acx302ak",
         "ntsc",
         "--wide --vertical drop --pins VST,VCK,EN,WIDE --set wide.drop_one_line_in=3",
         {"wide.bands=skipped"},
         {"wide.drop_one_line_in="}},
        {"acx302ak",
         "ntsc",
         "--wide --vertical drop --pins VST,VCK,EN,WIDE",
         {"wide.bands=skipped"},
         {"wide.drop_one_line_in=4"}},
        // The quickest steps are no glitches.
        {"acx302ak",
         "ntsc",
         "--wide --pins VST,VCK,EN,WIDE --rate 30M",
         {"wide.bands=fast", "wide.fast_step_ns=200"},
         {}},
        // Only the video shows where the picture is.
        {"lcx027akb",
         "ntsc",
         "--wide --pins GREEN,VST,VCK,BLK",
         {"wide.bands=skipped"},
         {"scan.right.first_edge="}},
        {"lcx027akb", "ntsc", "--wide --pins VST,VCK,BLK,EN", {}, {"wide.bands="}},
        // The field has time for only some of the dropped lines.
        {"lcx027akb",
         "ntsc",
         "--wide --vertical drop --pins VST,VCK,BLK,EN",
         {},
         {"wide.bands=scanned", "wide.drop_one_line_in="}},
    };
    for (auto [panel, mode, options, hidden, expected] : cases) {
        for (const std::string& value : hidden) options += " --set " + value;
        const std::string made_with = options;
        CAPTURE(made_with);
        hidden_stream(panel, mode, options);
        expected.insert(expected.end(), hidden.begin(), hidden.end());
        learn_and_check("s.raw", {panel, mode}, expected);
    }
}

TEST_CASE("learn names a wrong mode, and records nothing as found for an unknown scan direction") {
    const Scratch scratch;
    hidden_stream("lcx026ale", "pal", "--pins HST,HCK1,VST,VCK --set modes.pal.right.first_edge=rising");
    const Outcome wrong = shell("paneldrive learn s.raw -p lcx026ale -m vga --save my.toml");
    CHECK(wrong.status == 1);
    check_says(wrong.err, {"another mode", "-m pal"});
    CHECK(!std::filesystem::exists("my.toml"));
    const std::string report =
        learn_and_check("s.raw", {.panel = "lcx026ale", .mode = "pal", .scan_v = "down"},
                        {"modes.pal.right.first_edge=", "modes.pal.down.first_edge=rising"});
    check_says(report, {"unsure", "--scan-h left", "modes.vga"});
    CHECK(load_panel("my.toml").is_assumed("modes.pal.right.first_edge"));

    // A file that holds the other edge as found keeps it, so the capture does not pass with that file.
    const bool assumed_rising =
        load_panel("lcx026ale").mode("pal").start_rule(Direction::right).first_edge_rising;
    write_file("found.toml", "format_version = 1\nextends = 'lcx026ale'\nmodes.pal.right.first_edge = " +
                                 edge_word(assumed_rising) +
                                 "\nfound.'modes.pal.right.first_edge' = 'seen'\n");
    check_says(must("paneldrive learn s.raw -p lcx026ale -m pal --scan-v down --save found.toml"),
               {"still fail"});
}

}  // namespace
}  // namespace paneldrive::test
