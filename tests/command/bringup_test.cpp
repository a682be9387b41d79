#include "command/bringup.hpp"

#include <cmath>
#include <map>
#include <set>

#include "bench/bringup/candidates.hpp"
#include "core/panel/panel_file.hpp"
#include "job/opening/opened_stream.hpp"
#include "job/setup/read_job.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// The amplitude of every dot, by its row and its centre in quarter dots, on a model with these values.
using DotAmplitudes = std::map<std::pair<int, long>, float>;

DotAmplitudes amplitudes_of(const std::string& stream, const ReadOptions& model) {
    OpenedStream opened(stream, model, {});
    const PanelInputs& inputs = opened.setting().inputs;
    Glass glass(inputs, {});
    for (PinBlock block; opened.read(block) && static_cast<double>(block.first_tick) <
                                                   inputs.line_ticks() * inputs.mode->field_lines[0];)
        glass.feed(block);
    DotAmplitudes amplitudes;
    const std::size_t pins = inputs.panel->video_pins.size();
    for (std::size_t i = 0; i < glass.dots().size(); ++i) {
        const auto row = static_cast<int>(i / pins / inputs.mode->groups);
        // Every eighth row, and those at the border, are enough to tell.
        if (row % 8 < 2 || row >= inputs.mode->rows - 2)
            amplitudes[{row,
                        std::lround(4 * glass.dot_x(row, static_cast<int>(i / pins % inputs.mode->groups),
                                                    i % pins))}] = std::abs(glass.dots()[i]);
    }
    return amplitudes;
}

/// Clean: the figure that its stream draws is where it was meant to be, and lit dots of one colour only
/// there.
bool is_clean(const std::string& stream, const ReadOptions& hidden) {
    const DotAmplitudes meant = amplitudes_of(stream, {});
    CHECK(std::ranges::count_if(meant, [](const auto& dot) { return dot.second < 1; }) > 1000);
    // The model leaves out what a wrong PSIG does to the picture, but its check sees that.
    if (hidden.set[0].starts_with("psig")) return check(stream, hidden).ok();
    return amplitudes_of(stream, hidden) == meant;
}

std::string assumed_values_text(const Panel& panel) {
    std::string text;
    for (const auto& [key, value] : panel.assumed_values) text += fmt::format("{}={} ", key, value);
    return text;
}

void prove_bringup(const std::string& panel, const std::string& mode, std::size_t topics) {
    StreamOptions options = options_for(panel, mode);
    options.output = panel;
    const std::vector<Candidate> candidates = bringup_candidates(read_job(options, {}));
    for (const BatchItem& item : make_bringup(read_job(options, {}), {}))
        CHECK_MESSAGE(item.error.empty(), item.error);
    const std::string index = read_file(panel + "/index.txt");
    std::set<std::string> tried;
    for (const Candidate& truth : candidates) {
        check_says(index, {truth.file + ".raw", "--set " + truth.change.key + "=" + truth.change.value});
        CHECK(check(panel + "/" + truth.file + ".raw").ok());
        if (truth.current || !tried.insert(truth.topic).second) continue;
        const ReadOptions hidden{.panel = panel, .set = {truth.change.key + "=" + truth.change.value}};
        for (const Candidate& candidate : candidates) {
            if (candidate.topic != truth.topic) continue;
            CHECK_MESSAGE(is_clean(panel + "/" + candidate.file + ".raw", hidden) == (&candidate == &truth),
                          candidate.file, " on ", truth.file);
        }
    }
    CHECK(tried.size() == topics);
}

TEST_CASE("on a model with a hidden value, the right candidate and only that one is clean" *
          doctest::skip(SANITIZED)) {
    const Scratch scratch;
    prove_bringup("acx306ak", "ntsc", 11);
    prove_bringup("lcx026ale", "pc98", 7);
}

TEST_CASE("candidates that could harm the panel are marked, and the index gives the file's line") {
    const Scratch scratch;
    must(
        "paneldrive bringup -q -p lcx027akb -o b; ls b/precharge-pulse-low-RISKY.raw "
        "b/vst-pulse-low-RISKY.raw b/group-lead-8.raw");
    const std::string index = read_file("b/index.txt");
    check_says(index, {"RISKY: selects nearly every row", "scan.group_lead = 3", "dot_order = \"GRB\"",
                       "Look for:"});
    CHECK(!has(index, "enable_pulse"));  // the datasheet's text settles it
    for (const std::string bands : {"scanned", "fast", "skipped"}) {
        const std::string stream = "b/wide-bands-" + bands + ".raw";
        CHECK(check(stream).ok());
        CHECK(is_clean(stream, {.panel = "lcx027akb", .set = {"wide.bands=skipped"}}) ==
              (bands == "skipped"));
    }
    check_says(read_file("b/vst-pulse-low-RISKY.raw.json"), {"\"risky\": true"});
    check_says(shell("paneldrive bringup -p lcx027akb -o b").err, {"exists", "-y"});

    // One sample of delay makes every strobe miss, but for some in the label.
    const DotAmplitudes late =
        amplitudes_of("b/video-delay-0.raw", {.panel = "lcx027akb", .set = {"video_delay_ns=91"}});
    CHECK(std::ranges::count_if(late, [](const auto& dot) { return dot.second < 1; }) > 500);

    const std::string head = "format_version = 1\nextends = \"lcx027akb\"\n";
    check_says(index, {"format_version = 1\n", "extends = \"lcx027akb\"\n"});
    for (const std::string& line : split(index, '\n')) {
        if (!has(line, "# ")) continue;
        const std::string assignment = split(line.substr(line.find("--set ") + 6), ' ').front();
        write_file("pasted.toml", head + line);
        CHECK_MESSAGE(assumed_values_text(load_panel("./pasted.toml")) ==
                          assumed_values_text(load_panel("lcx027akb", {assignment})),
                      line);
    }
}

TEST_CASE("the lines of the index replace those of a complete panel file") {
    const Scratch scratch;
    must("paneldrive info -p acx306ak --toml > full.toml; paneldrive bringup -p full.toml --pins HST -o b");
    check_says(read_file("b/index.txt"),
               {"HST-PULSE, under [scan]", R"(  right = { start_pulse = "low", first_edge = "rising" }  )",
                "  row_lead = 4  "});
}

TEST_CASE("-y removes the streams that have become RISKY, and a long row lead gets a longer 16:9 field") {
    const Scratch scratch;
    const std::string bringup = "paneldrive bringup -p acx302ak --pins VST,RED -y -o b ";
    must(bringup + "; cp b/vst-pulse-high.raw b/mine.raw; cp b/vst-pulse-high.raw.json b/mine.raw.json");
    must("touch b/vst-pulse-high.png; paneldrive pattern bars -p acx302ak --pins VST -o b/row-lead-9.raw");
    must(bringup + "-f pins --set down.start_pulse=low --set row_lead=4");
    CHECK(must("cd b; ls -d vst* mine.raw row-lead-9.raw | xargs") ==
          "mine.raw row-lead-9.raw vst-pulse-high-RISKY vst-pulse-high.png vst-pulse-low\n");
    // The 16:9 pulse and VST take 32 lines, and the rows 228.
    check_says(read_file("b/index.txt"), {"needs a longer field: --set 'modes.ntsc.field_lines=[264]'"});
    CHECK(check("b/wide-bands-scanned").ok());
    must(bringup);
    CHECK(must("cd b; ls -d vst* | grep -v json | xargs") ==
          "vst-pulse-high.png vst-pulse-high.raw vst-pulse-low-RISKY.raw\n");
}

}  // namespace
}  // namespace paneldrive::test
