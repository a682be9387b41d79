// Nothing that the user wrote or found is lost in silence.

#include "bench/saving/panel_saving.hpp"
#include "core/panel/panel_file.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

void write_own_file(const std::string& model, const std::string& lines) {
    write_file("my.toml", "format_version = 1\nextends = \"" + model + "\"\n" + lines);
}

/// Saves into my.toml, as a command with `-p MODEL` does. Returns the warnings.
std::string warnings_of_saving(const std::vector<NewValue>& values, const Words& set = {}) {
    std::string said;
    save_values("my.toml", load_panel(load_panel("my.toml").model, set), values,
                {.warning = [&](const std::string& text) { said += text + "\n"; }});
    return said;
}

bool is_assumed_now(const std::string& key) {
    return load_panel("my.toml").is_assumed(key);
}

TEST_CASE(
    "a changed finding is warned of with both values and both pieces of evidence, and stays as a comment") {
    const Scratch scratch;
    for (const std::string note : {"scan.down.start_pulse", "scan.down", "scan.*.start_pulse"}) {
        CAPTURE(note);
        write_own_file("acx302ak", "[found]\r\n'" + note + "' = 'the first camera'\r\n");
        const std::vector<NewValue> low{{"scan.down.start_pulse", "low", Found{"the second camera"}}};
        check_says(warnings_of_saving(low), {"\"high\" (the first camera)", "\"low\" (the second camera)"});
        const std::string saved = read_file("my.toml");
        check_says(saved, {"# Earlier: scan.down.start_pulse = \"high\" (the first camera)"});
        for (const FoundValue& found : load_panel("my.toml").found)
            CHECK((found.how == "the second camera") == is_within("scan.down.start_pulse", found.key));
        CHECK(is_assumed_now("scan.down.first_edge") == (note != "scan.down"));
        CHECK(is_assumed_now("scan.up.start_pulse") == (note != "scan.*.start_pulse"));
        CHECK(warnings_of_saving(low).empty());
        CHECK(read_file("my.toml") == saved);
    }
    write_own_file("acx302ak", "scan.row_lead = 3\n");
    check_says(warnings_of_saving({{"scan.row_lead", "2", Suggested{}}}), {"was 3", "now 2"});

    const std::string curve = "optics.measured.red";
    CHECK(warnings_of_saving({{curve, "[[0.5, 1], [2.2, 0.5], [4, 0.01]]", Found{"a.wav"}}}).empty());
    check_says(warnings_of_saving({{curve, "[[0.5, 1], [2.4, 0.5], [4, 0.01]]", Found{"b.wav"}}}),
               {"2.200", "a.wav", "2.400", "b.wav"});
    check_says(read_file("my.toml"), {"[2.2, 0.5]"});
}

TEST_CASE("a finding can be taken back alone, whatever note covers it") {
    const Scratch scratch;
    write_own_file("lcx026ale", "found.'modes.*.down' = 'seen'\nfound.'scan.hck_hz' = 'measured'\n");
    warnings_of_saving(
        {{"modes.vga.down.start_pulse", "high", Assumed{}}, {"scan.hck_hz", "4000000", Assumed{}}});
    CHECK((is_assumed_now("modes.vga.down.start_pulse") && is_assumed_now("scan.hck_hz")));
    CHECK((!is_assumed_now("modes.vga.down.first_edge") && !is_assumed_now("modes.svga.down")));
}

TEST_CASE("a window keeps its typical time while that fits") {
    const Scratch scratch;
    const std::string key = "windows.enable_start_to_edge";
    for (const std::string& window : {key + " = { min_ns = 2400, typical_ns = 2450, max_ns = 2600 }\n",
                                      "[" + key + "]\nmin_ns = 2400\ntypical_ns = 2450\nmax_ns = 2600\n"}) {
        write_own_file("acx302ak", window);
        CHECK(warnings_of_saving({{key, "{ min_ns = 2400, max_ns = 2600 }", Found{"seen"}}}).empty());
        CHECK(load_panel("my.toml").windows.at(Interval::enable_start_to_edge).typical_ns == 2450);
        const std::string said =
            warnings_of_saving({{key, "{ min_ns = -2600, max_ns = -2400 }", Found{"seen again"}}});
        check_says(said, {"typical_ns = 2450", "(seen)", "min_ns = -2600", "(seen again)"});
        CHECK(std::ranges::count(said, '\n') == 1);
        CHECK(load_panel("my.toml").windows.at(Interval::enable_start_to_edge).typical_ns == -2500);
    }
}

TEST_CASE("a pulse that is found by its start loses the end that was found earlier") {
    const Scratch scratch;
    const std::string key = "windows.edge_to_enable_end";
    const std::string note = "found.'" + key + "' = 'the first camera'\n";
    for (const std::string& window : {key + " = { symbol = 'tdEn', min_ns = 2400, max_ns = 2600 }\n",
                                      "[" + key + "]\nsymbol = 'tdEn'\nmin_ns = 2400\nmax_ns = 2600\n"}) {
        write_own_file("acx302ak", note + window);
        check_says(warnings_of_saving(
                       {{"windows.enable_start_to_edge", "{ min_ns = 2400, max_ns = 2600 }", Found{"seen"}}}),
                   {key, "the first camera", "left out"});
        CHECK(load_panel("my.toml").window(Interval::edge_to_enable_end) == nullptr);
    }
}

TEST_CASE("a reading is assumed again once a value changes that it rests on") {
    const Scratch scratch;
    const std::string readings =
        "scan.row_lead = 2\nscan.group_lead = 3\nfound.'scan.row_lead' = 'rulers'\n"
        "found.'geometry.shifted_rows' = 'patch'\nfound.'geometry.dot_order' = 'patch'\n"
        "found.'scan.down' = 'camera'\n";
    write_own_file("acx302ak", readings);
    CHECK(warnings_of_saving({{"scan.up.first_edge", "falling", Found{"another direction"}}}).empty());
    std::string said = warnings_of_saving({{"scan.down.first_edge", "falling", Found{"capture"}}});
    check_says(said, {"scan.row_lead = 2 rests on scan.down.first_edge", "--redo rulers", "--redo patches"});
    CHECK(!has(said, "group_lead"));
    CHECK((is_assumed_now("scan.row_lead") && is_assumed_now("geometry.shifted_rows")));
    CHECK((load_panel("my.toml").row_lead == 2 && !is_assumed_now("geometry.dot_order")));

    // The cards leave a lead assumed while its first edge is.
    check_says(warnings_of_saving({}, {"scan.right.first_edge=falling"}),
               {"scan.group_lead = 3", "--redo rulers"});

    write_own_file("acx302ak", readings);
    check_says(warnings_of_saving({{"scan.row_lead", "3", Assumed{}}}), {"--redo patches"});
    write_own_file("acx302ak", "");
    CHECK(warnings_of_saving({{"scan.down.first_edge", "falling", Found{"before any card"}}}).empty());
    write_file("my.toml", load_panel("acx302ak").file.text);
    CHECK(warnings_of_saving({{"scan.down.first_edge", "falling", Found{"in a full copy"}}}).empty());
}

TEST_CASE("another file does not replace a finding that has the built-in value") {
    const Scratch scratch;
    write_own_file("acx302ak", "scan.row_lead = 4\n");
    const Panel other = parse_panel({"other.toml", read_file("my.toml")});
    write_own_file("acx302ak", "found.'scan.row_lead' = 'seen'\n");
    CHECK(save_values("my.toml", other, {}, {}).row_lead == 1);
}

TEST_CASE("--set does not replace a finding in the cards' file") {
    const Scratch scratch;
    for (const std::string options : {"-p acx306ak --save my.toml", "-p my.toml --save new.toml"}) {
        write_own_file("acx306ak", "geometry.dot_order = 'GRB'\nfound.'geometry.dot_order' = 'microscope'\n");
        const Outcome outcome =
            shell("echo 4 6 1 7 | paneldrive bringup --guided -f raw --set dot_order=BRG " + options);
        check_says(outcome.err, {"keeps geometry.dot_order = \"GRB\" (microscope)"});
        const Panel saved = load_panel(split(options, ' ').back());
        CHECK((saved.dot_order == "GRB" && !saved.is_assumed("geometry.dot_order")));
    }
}

TEST_CASE("a rehearsal says what it is, and passes for no real finding") {
    const Scratch scratch;
    write_own_file("acx306ak", "found.'scan.down.start_pulse' = 'camera'\n");
    const std::string mark = ", in a rehearsal with --simulate and not on a panel";
    std::string said;
    const auto kept = as_rehearsed({{"scan.down.start_pulse", "low", Found{"a card"}},
                                    {"scan.down.start_pulse", "high", Assumed{}},
                                    {"scan.row_lead", "2", Found{"a card"}}},
                                   load_panel("my.toml"), {.warning = listening(said).warning});
    check_says(said, {"stays \"high\" (camera)"});
    REQUIRE(kept.size() == 1);
    CHECK(std::get<Found>(kept.front().standing).evidence == "a card" + mark);

    const std::string cards = "paneldrive bringup -p acx306ak --guided --save my.toml ";
    write_own_file("acx306ak", "");
    warnings_of_saving({{"geometry.dot_order", "GRB", Found{"a card" + mark}}});
    check_says(shell("paneldrive pattern bars -p my.toml -o - >/dev/null").err,
               {"only a rehearsal", "dot_order"});
    check_says(shell(cards + "-f raw </dev/null").err, {"a rehearsal left"});
    CHECK(is_assumed_now("geometry.dot_order"));
}

TEST_CASE("a stream warns of an assumed polarity that is opposite to a found one") {
    const Scratch scratch;
    write_own_file("lcx026ale",
                   "modes.svga.down.start_pulse = 'low'\nfound.'modes.svga.down' = 'seen'\n"
                   "found.'modes.vga.down.start_pulse' = 'seen'\n");
    const auto warns = [](const std::string& options) {
        const Outcome outcome = shell("paneldrive pattern grey -p my.toml -o - >/dev/null " + options);
        CHECK_MESSAGE(outcome.status == 0, outcome.err);
        CHECK(!has(outcome.err, "HST is only"));
        return has(outcome.err, "VST is only assumed");
    };
    CHECK(warns("-m ntsc"));
    CHECK(warns("-m svga --scan-v up"));
    CHECK(!warns("-m svga --scan-h left"));
    CHECK(!warns("-m vga"));
}

TEST_CASE("learn ends with the options that fit its capture") {
    const Scratch scratch;
    must("paneldrive pattern bars -p acx306ak -m pal --scan-h left --fields 4 -o s.raw");
    CHECK(must("paneldrive learn s.raw -p acx306ak --save \"it's mine.toml\"")
              .ends_with("  -p 'it'\\''s mine.toml' -m pal --scan-h left\n"));
}

}  // namespace
}  // namespace paneldrive::test
