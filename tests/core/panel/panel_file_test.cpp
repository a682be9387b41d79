#include "core/panel/panel_file.hpp"

#include "support/raw_stream.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

std::string acx306ak_with(std::string_view from, std::string_view to) {
    const std::string text = load_panel("acx306ak").file.text;
    REQUIRE(has(text, from));
    return replace_all(text, from, to);
}

std::string bars_from_panel_text(const std::string& text) {
    write_file("panel.toml", text);
    pattern("bars", options_for("panel.toml"));
    return read_file("s.raw");
}

TEST_CASE("the built-in panels have their datasheets' supplies, in any letter case") {
    for (const auto& [name, com, pins] : {std::tuple("ACX302AK", 5.2, 24),
                                          {"acx306ak", 5.5, 24},
                                          {"Lcx027akb", 5.85, 16},
                                          {"lcx026ale", 6.6, 24}}) {
        const Panel panel = load_panel(name);
        CHECK(panel.pinout.size() == pins);
        CHECK(std::ranges::find(panel.pinout, "COM", &ConnectorPin::name)->dc_volts == com);
        CHECK(std::ranges::count(panel.assumed, "scan.group_lead", &Assumption::key) == 1);
    }
}

TEST_CASE("a panel file reads the same however it was saved or typed") {
    const Scratch scratch;
    const std::string text = load_panel("acx306ak").file.text;
    const std::string clean = bars_from_panel_text(text);
    auto forms = saved_forms(text);
    forms.insert(
        forms.end(),
        {{"code page", "# 25 \xB0 C, 3 \xB5s\n" + text},
         {"units", acx306ak_with("min_ns = 2900, max_ns = 3100", "min_ns = 2.9 us, max_ns = \"3.1\u00b5s\"")},
         {"megahertz", acx306ak_with("1_500_000", "1.5 MHz")},
         {"millivolts", acx306ak_with("white_volts = 0.5", "white_volts = 500mV")},
         {"decimal comma", acx306ak_with("white_volts = 0.5", "white_volts = 0,5")},
         {"percent", acx306ak_with("hck_tolerance_fraction = 0.10", "hck_tolerance_fraction = 10 %")},
         {"no quotes", acx306ak_with("\"odd\"", "odd")},
         {"curly quotes", acx306ak_with("\"odd\"", "\u201Codd\u201D")},
         {"tabs", acx306ak_with(" = ", "\t=\t")}});
    for (const auto& form : forms) CHECK_MESSAGE((bars_from_panel_text(form.second) == clean), form.first);
}

TEST_CASE("a slip in a panel file is named with its file, its line and the nearest word") {
    const std::string text = load_panel("acx306ak").file.text;
    const auto expect = [&](std::string_view from, std::string_view to,
                            std::initializer_list<std::string_view> parts) {
        const std::string error = error_of([&] { parse_panel({"my.toml", acx306ak_with(from, to)}); });
        check_says(error, parts);
        check_says(error, {fmt::format("my.toml:{}:",
                                       1 + std::ranges::count(text.substr(0, text.find(from)), '\n'))});
    };
    expect("group_lead = 2", "grup_lead = 2", {"grup_lead", "did you mean 'group_lead'"});
    expect("offset_dots = 0", "ofset_dots = 0", {"did you mean 'offset_dots'"});
    expect("enable_width = {", "enable_widht = {", {"did you mean 'enable_width'"});
    expect("shifted_rows = \"odd\"", "shifted_rows = \"od\"", {"did you mean 'odd'"});
    expect("black_volts = 4.0", "black_volts = 4.6", {"out of range", "4.5"});
    expect("max_volts = 10.5", "max_volts = 13", {"out of range", "10.5"});
    expect("hck_hz = 1_500_000", "hck_hz = 1,500", {"ambiguous"});
    expect("white_volts = 0.5", "white_volts = 0.5 ns", {"unit"});
    expect("hst = \"HST\"", "hst = \"HTS1\"", {"unknown pin"});
    expect("format_version = 1", "format_version = 2", {"upgrade"});
    expect("row_lead = 1", "row_lead 1", {"key = value"});
}

TEST_CASE("all missing keys are listed at once") {
    const auto refusal = [](const std::string& text) {
        return error_of([&] { parse_panel({"my.toml", text}); });
    };
    std::string text = load_panel("acx306ak").file.text;
    for (const char* line :
         {"\nhck1 =", "\nrow_lead =", "\nprecharge_width =", "\nlead_ns =", "\nfield_lines = [313"})
        text = replace_all(text, line, "\n#");
    check_says(refusal(text), {"5 keys", "signals.hck1", "scan.row_lead", "windows.precharge_width",
                               "psig.lead_ns", "modes.pal.field_lines"});
    check_says(refusal("format_version = 1"),
               {"extends", "video.centre.typical_volts", "modes.NAME.clock_hz"});
    check_says(refusal(acx306ak_with("[geometry]", "[geomerty]")), {"did you mean 'geometry'"});
}

TEST_CASE("a new monochrome panel needs one curve, at one temperature, and no measurements") {
    const Scratch scratch;
    const std::string text = load_panel("lcx026ale").file.text;
    const auto part = [&](const char* from, const char* to) {
        return text.substr(text.find(from), text.find(to) - text.find(from));
    };
    write_file("my.toml", part("format_version", "red_volts") + "blue_volts = [1.6, 1.9, 2.4]\n" +
                              part("[modes.svga]", "[assumed]\n"));
    StreamOptions options = options_for("my.toml");
    options.temperature_c = 50;
    pattern("flicker", options);
    CHECK(RawStream().dots().at(20'000).amplitude() == doctest::Approx(1.9).epsilon(1e-3));
    check_says(error_of([&] { pattern("crosstalk", options); }), {"[measurements]"});
}

TEST_CASE("--set takes a key or its end, and never widens the range") {
    CHECK(load_panel("acx302ak", {"Group_Lead=3"}).group_lead == 3);
    CHECK(load_panel("acx302ak", {"scan.video_delay_ns=0.1us"}).video_delay_ns == 100);
    CHECK(load_panel("acx302ak", {"modes.ntsc.field_lines=[300, 301]"}).modes[0].field_lines[1] == 301);
    CHECK(!load_panel("lcx026ale", {"modes.vga.left.first_edge=falling"})
               .mode("vga")
               .start_rule(Direction::left)
               .first_edge_rising);
    const auto refusal = [](const Words& set) { return error_of([&] { load_panel("acx302ak", set); }); };
    check_says(refusal({"group_led=3"}), {"did you mean 'group_lead'"});
    check_says(refusal({"first_edge=rising"}), {"scan.right.first_edge", "whole key"});
    for (const char* assignment : {"video.max_volts=12", "video.min_volts=0", "black_volts=4.6",
                                   "psig.amplitude.typical_volts=5", "video.centre.typical_volts=9"}) {
        check_says(refusal({assignment}), {"out of range"});
    }
    check_says(refusal({"name=other", "video.max_volts=12"}), {"cannot be overridden"});
}

TEST_CASE("every assumed value can be set as info prints it") {
    for (const std::string& name : builtin_panel_names()) {
        for (const Assumption& assumption : load_panel(name).assumed) {
            CHECK(error_of([&] { load_panel(name, {assumption.key + "=" + assumption.value}); }).empty());
        }
    }
}

TEST_CASE("a panel with other numbers needs no new code, and its stream carries it") {
    const Scratch scratch;
    std::string text = acx306ak_with("name = \"acx306ak\"", "name = \"mine\"");
    for (const auto& [from, to] :
         {std::pair("dots = 490", "dots = 300"),
          {"groups = 164", "groups = 100"},
          {"rows = 240", "rows = 100"},
          {"hck_hz = 1_500_000", "hck_hz = 1_000_000"},
          {"min_ns = 300, typical_ns = 333, max_ns = 363", "min_ns = 450, max_ns = 550"}}) {
        text = replace_all(text, from, to);
    }
    write_file("mine.toml", text);
    const Summary summary = pattern("bars", options_for("mine.toml", "pal"));
    std::filesystem::remove("mine.toml");
    CHECK(summary.sample_rate_hz % 2'000'000 == 0);
    const CheckResult result = check("s.raw");
    CHECK(result.ok());
    check_says(result.table, {"mine pal", "450.0"});
}

}  // namespace
}  // namespace paneldrive::test
