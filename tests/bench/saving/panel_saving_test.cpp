#include "bench/saving/panel_saving.hpp"

#include "core/panel/panel_file.hpp"
#include "core/panel/vt_curve.hpp"
#include "support/scratch.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

constexpr const char* extending_head = "format_version = 1\nextends = \"acx302ak\"\n";

/// What the file holds after the values were saved into it.
std::string after_saving(const std::string& text, const std::vector<NewValue>& found) {
    write_file("my.toml", text);
    save_values("my.toml", load_panel("my.toml"), found, {});
    return read_file("my.toml");
}

TEST_CASE("a new file holds only what was found, and that is no longer assumed") {
    const Scratch scratch;
    const Panel given = load_panel("acx302ak", {"row_lead=2", "group_lead=1"});
    require_savable("my.toml", given);
    CHECK(listing().empty());
    save_values("my.toml", given, {{"scan.group_lead", "3", Found{"a \"card\"\nin C:\\x"}}}, {});
    save_values("my.toml", given,
                {{"scan.down.first_edge", "falling", Found{"a capture"}},
                 {"geometry.dot_order", "GRB", Found{"a card"}}},
                {});
    CHECK(read_file("my.toml").ends_with(extending_head + std::string(R"(
scan.row_lead = 2
scan.group_lead = 3
scan.down.first_edge = "falling"

geometry.dot_order = "GRB"

found."scan.group_lead" = "a \"card\" in C:\\x"
found."scan.down.first_edge" = "a capture"
found."geometry.dot_order" = "a card"
)")));
    const Panel panel = load_panel("my.toml");
    CHECK((panel.name == "acx302ak" && panel.group_lead == 3 && panel.hck_hz == 3e6));
    CHECK(!panel.is_assumed("scan.group_lead"));
    CHECK(!panel.is_assumed("scan.down.first_edge"));
    CHECK(panel.is_assumed("scan.down.start_pulse"));
    CHECK(panel.is_assumed("scan.row_lead"));
    CHECK(load_panel("my.toml", {"group_lead=4"}).is_assumed("scan.group_lead"));

    const std::string info = must("paneldrive info -p my.toml");
    check_says(info.substr(0, info.find("Assumed values")), {"scan.down.first_edge", "a capture"});
    CHECK(!has(info.substr(info.find("Assumed values")), "scan.group_lead"));

    const Panel changed = parse_panel(
        edited_panel_file(panel, {{"scan.group_lead", "5", Assumed{}},
                                  {"windows.edge_to_enable_end",
                                   "{ symbol = 'tdEn', min_ns = 2400, max_ns = 2600 }", Found{"seen"}}}));
    CHECK((changed.group_lead == 5 && changed.is_assumed("scan.group_lead")));
    CHECK(changed.windows.at(Interval::edge_to_enable_end).max_ns == 2600);

    pattern("bars", options_for("my.toml"));
    std::filesystem::remove("my.toml");
    CHECK(check("s.raw").ok());
}

TEST_CASE("saving changes the values and nothing else, however the file is laid out") {
    const Scratch scratch;
    const std::vector<NewValue> found{{"scan.group_lead", "3", Found{"A"}},
                                      {"scan.right.first_edge", "falling", Found{"B"}}};
    const std::string notes = "\"scan.group_lead\" = \"A\"\n\"scan.right.first_edge\" = \"B\"\n";
    const std::string dotted_notes = "\nfound." + replace_all(notes, "\n\"", "\nfound.\"");
    for (const auto& [before, after] : std::vector<std::pair<std::string, std::string>>{
             {"[scan] # mine\n  group_lead=1   # was 2\n# right = 1\nright = {start_pulse = low}\n\n# end\n",
              "[scan] # mine\n  group_lead=3   # was 2\n# right = 1\nright = {start_pulse = low, first_edge "
              "= "
              "\"falling\"}\n\n# end\n\n[found]\n" +
                  notes},
             {"scan = { right = {}, group_lead = 1 } # x\n",
              "scan = { right = { first_edge = \"falling\" }, group_lead = 3 } # x\n" + dotted_notes},
             {"SCAN . 'Right'.start_pulse = \u201Clow\u201D\ntitle = '''\n[scan]\ngroup_lead = 1'''\n",
              "SCAN . 'Right'.start_pulse = \u201Clow\u201D\nSCAN.'Right'.first_edge = "
              "\"falling\"\nSCAN.group_lead = "
              "3\ntitle = '''\n[scan]\ngroup_lead = 1'''\n" +
                  dotted_notes},
             {"[found]\n[scan.right]\nfirst_edge = rising # 25 \xB0 C",
              "scan.group_lead = 3\n[found]\n" + notes +
                  "[scan.right]\nfirst_edge = \"falling\" # 25 \xB0 C"}}) {
        CHECK(after_saving(extending_head + before, found) == extending_head + after);
        const auto from_windows = [](const std::string& text) {
            return "\xEF\xBB\xBF" + replace_all(extending_head + text, "\n", "\r\n");
        };
        CHECK(after_saving(from_windows(before), found) == from_windows(after));
    }
    check_says(after_saving(extending_head + std::string("modes.pal.field_lines = [ # odd\n313, 312]\n"),
                            {{"modes.pal.field_lines", "[312]", Found{"C"}}}),
               {"# odd\n    312,\n]"});
}

TEST_CASE("a suggested value replaces only an assumed one, and an assumed value replaces a found one") {
    const Scratch scratch;
    const Panel given = load_panel("acx302ak");
    save_values("my.toml", given, {{"scan.row_lead", "4", Found{"seen"}}}, {});
    Panel saved = save_values("my.toml", given,
                              {{"scan.row_lead", "5", Suggested{}},
                               {"scan.group_lead", "5", Suggested{}},
                               {"scan.hck_hz", "2e6", Suggested{}}},
                              {});
    CHECK((saved.row_lead == 4 && !saved.is_assumed("scan.row_lead")));
    CHECK((saved.group_lead == 5 && saved.is_assumed("scan.group_lead")));
    CHECK(saved.hck_hz == 3e6);
    saved = save_values("my.toml", given, {{"scan.row_lead", "5", Assumed{}}}, {});
    CHECK((saved.row_lead == 5 && saved.is_assumed("scan.row_lead")));
}

TEST_CASE("a bare value is replaced whole, though its last byte is a no-break space in a code page") {
    const Scratch scratch;
    CHECK(after_saving(extending_head + std::string("title = voil\u00E0\n"),
                       {{"title", "mine", Assumed{}}}) == extending_head + std::string("title = \"mine\"\n"));
}

TEST_CASE("a full panel file takes found values, however it was saved") {
    const Scratch scratch;
    const std::string text = load_panel("lcx026ale").file.text;
    const std::vector<NewValue> found{{"modes.svga.right.first_edge", "falling", Found{"seen"}}};
    CHECK(after_saving(text, found) ==
          replace_all(text, "\"rising\" }  # from group 0", "\"falling\" }  # from group 0") +
              "\n[found]\n\"modes.svga.right.first_edge\" = \"seen\"\n");
    for (const auto& form : saved_forms(text)) {
        CAPTURE(form.first);
        CHECK(has(to_lower(after_saving(form.second, found)), "# from group 0"));
        CHECK(!load_panel("my.toml").mode("svga").start_rule(Direction::right).first_edge_rising);
    }
}

TEST_CASE("the values of another file come along, and a file that cannot take them stays as it is") {
    const Scratch scratch;
    write_file("a.toml", extending_head + std::string("scan.row_lead = 4\nfound.'scan.row_lead' = 'seen'\n"));
    const Panel given = load_panel("a.toml");
    write_file("old.toml", extending_head + std::string("video.white_volts = 0.6\n"));
    write_file("empty.toml", "# nothing yet");
    for (const char* path : {"new.toml", "old.toml", "empty.toml"}) {
        save_values(path, given, {{"scan.group_lead", "3", Found{"A"}}}, {});
        const Panel panel = load_panel(path);
        CHECK((panel.row_lead == 4 && panel.group_lead == 3 && !panel.is_assumed("scan.row_lead")));
    }
    CHECK(load_panel("old.toml").white_volts == 0.6);

    const auto refusal = [&](const std::string& text, const std::string& lead) {
        write_file("b.toml", text);
        std::string error = error_of([&] {
            save_values("b.toml", given, {{"scan.group_lead", lead, Found{"A"}}}, {});
        });
        CHECK(read_file("b.toml") == text);
        return error;
    };
    check_says(refusal(extending_head + std::string("scan.row_lead = 5\n"), "3"),
               {"4 in a.toml", "5 in b.toml"});
    check_says(refusal("format_version = 1\nextends = \"acx306ak\"\n", "3"), {"acx302ak", "but of acx306ak"});
    check_says(refusal("Time (s),CH1\n", "3"), {"b.toml:1", "give --save another name"});
    check_says(refusal(extending_head, "99"), {"nothing was saved", "out of range"});
    check_says(error_of([&] { require_savable("no/b.toml", given); }), {"make the folder"});
    check_says(error_of([&] { require_savable("-", given); }), {"name of a file"});
}

TEST_CASE("info --toml holds the values of --set, and no note that they outdate") {
    const Scratch scratch;
    CHECK(must("paneldrive info -p acx302ak --set group_lead=3 --toml") ==
          replace_all(load_panel("acx302ak").file.text, "group_lead = 2", "group_lead = 3"));
    write_file("my.toml",
               extending_head + std::string("scan.row_lead = 4\nfound.'scan.row_lead' = 'seen'\n"));
    CHECK(edited_panel_file(load_panel("my.toml", {"row_lead=5"})).text ==
          extending_head + std::string("scan.row_lead = 5\n"));
}

TEST_CASE("a file that extends a panel has its limits, under any name") {
    const auto refusal = [](const std::string& lines, const Words& set = {}) {
        return error_of([&] { parse_panel({"my.toml", extending_head + lines}, set); });
    };
    check_says(refusal("name = 'mine'\nvideo.max_volts = 12\n"), {"my.toml:4", "datasheet allows no more"});
    check_says(refusal("name = 'mine'\n", {"video.min_volts=0"}), {"datasheet allows no more"});
    check_says(refusal("", {"extends=lcx026ale"}), {"cannot be overridden"});
    check_says(refusal("scan.grup_lead = 3\n"), {"my.toml:3", "did you mean 'group_lead'"});
    check_says(refusal("[found]\ngeometry.dot_order = 'GRB'\n"), {"move the line"});
    check_says(refusal("geometry.groups = 86\n"), {"880 dots in groups of 3 need 294 groups"});
    check_says(error_of([] {
                   parse_panel({"my.toml", "format_version = 1\nextends = 'acx302'"});
               }),
               {"did you mean 'acx302ak'"});
}

TEST_CASE("a measured curve replaces the datasheet's for its colour") {
    const Panel panel = parse_panel(
        {"my.toml", extending_head + std::string("optics.measured.red = [[0.5, 1], [2.2, 0.5], [4, 0.01]]")});
    CHECK(panel_curves(panel, 25)[0].amplitude_at_transmittance(0.5) == doctest::Approx(2.2));
    CHECK(panel_curves(panel, 25)[1].amplitude_at_transmittance(0.5) == doctest::Approx(1.9));
    CHECK(!panel.is_assumed("optics.at_25c.red_volts"));
    CHECK(panel.is_assumed("optics.at_25c.blue_volts"));
}

}  // namespace
}  // namespace paneldrive::test
