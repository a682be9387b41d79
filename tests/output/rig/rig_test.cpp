#include "output/rig/rig.hpp"

#include <cmath>
#include <cstring>

#include "core/panel/panel_file.hpp"
#include "output/rig/load_steps.hpp"
#include "output/rig/wiring.hpp"
#include "support/raw_stream.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

int word_at(const std::string& bytes, Sample sample, std::size_t channel, std::size_t channels) {
    std::uint16_t word = 0;
    std::memcpy(&word, &bytes[2 * (sample * channels + channel)], 2);
    return word;
}

std::string fpga_rig() {
    return read_file(source_path("samples/rig-fpga.toml"));
}

/// Bars for the acx306ak at 25 MS/s, through a rig of this text.
Summary through_rig(const std::string& text) {
    write_file("rig.toml", text);
    StreamOptions options = options_for("acx306ak", "pal");
    options.rig = "rig.toml";
    return pattern("bars", options);
}

TEST_CASE("a rig's bits, inversion, gain, offset and skew give back the plain stream at the pins") {
    const Scratch scratch;
    const Summary summary = through_rig(fpga_rig());
    CHECK(summary.samples % 16 == 0);
    CHECK(check("s.raw").ok());
    const std::string rigged = read_file("s.raw");

    StreamOptions options = options_for("acx306ak", "pal");
    options.rate_hz = 25'000'000;
    pattern("bars", options);
    const RawStream plain;
    Sample offset = 0;  // the rig's lines begin a little earlier, to leave room for the skews
    while ((word_at(rigged, plain.edges("VST", 1)[0] + offset, 4, 5) & 32) == 0) ++offset;
    double worst_volts = 0;
    int wrong_bits = 0;
    for (Sample at = 10; at < plain.samples - 10; ++at) {
        worst_volts = std::max(
            {worst_volts,
             std::abs(0.75 + 10.0 * word_at(rigged, at + offset - 1, 1, 5) / 1024 - plain.volts("GREEN", at)),
             std::abs(8.75 - 6.0 * word_at(rigged, at + offset - 3, 3, 5) / 1024 - plain.volts("PSIG", at))});
        const int word = word_at(rigged, at + offset, 4, 5);
        wrong_bits += ((word & 64) != 0) == plain.level("EN", at) ||
                              ((word & 4) != 0) != plain.level("HST", at) || (word & 8) != 0
                          ? 1
                          : 0;
    }
    CHECK(worst_volts < 0.005);
    CHECK(wrong_bits == 0);
}

TEST_CASE("the M2p's words are the code shifted right logically, under three logic bits") {
    const Scratch scratch;
    StreamOptions options = options_for("acx306ak");
    pattern("bars", options);
    const RawStream plain;
    options.rig = "m2p-4ch";
    std::string said;
    pattern("bars", options, listening(said));
    check_says(said, {"far from VVC"});
    const std::string packed = read_file("s.raw");
    int wrong = 0;
    for (Sample at = 0; at < plain.samples; ++at) {
        for (std::size_t channel = 0; channel < 3; ++channel) {
            const int word = word_at(packed, at, channel, 4);
            wrong += std::abs(static_cast<std::int16_t>(word << 3) * 12.0 / 32768 -
                              plain.volts(plain.analog[channel], at)) > 0.0016
                         ? 1
                         : 0;
            for (std::size_t bit = 0; bit < 3; ++bit)
                wrong +=
                    ((word >> (15 - bit)) & 1) != ((plain.word(at, 4) >> (3 * channel + bit)) & 1) ? 1 : 0;
        }
    }
    CHECK(wrong == 0);
}

TEST_CASE("the warning about a silent output follows what the instrument gives when it is silent") {
    const Scratch scratch;
    const auto said_for = [](const std::string& rig) {
        return shell("paneldrive pattern bars -y -p acx306ak -f raw -o s.raw --rig " + rig).err;
    };
    // Code 0 is mid-scale, but the silent DAC is at the bottom of its 0.7 V: 6 - 13 * 0.35.
    check_says(said_for("fl2000"), {"RED, GREEN, BLUE at 1.45 V, far from VVC"});
    CHECK(!has(said_for("ice40"), "far from VVC"));
    check_says(shell("paneldrive pattern bars -p acx306ak --rig ice40 -o s.dots").err,
               {"\npaneldrive send s.dots --loop\n"});
    must("paneldrive info --rig ice40 | grep -v silent_volts > rig.toml");
    check_says(said_for("rig.toml"), {"at 1.38 V, far from VVC"});
}

TEST_CASE("pins that nothing drives are named, and the level for the analog ones is VVC") {
    const Scratch scratch;
    const auto said_for = [](const std::string& rig) {
        return shell("paneldrive pattern bars -y -p acx302ak -o s --rig " + rig).err;
    };
    check_says(said_for("digital-discovery"), {"no output for RED, GREEN, BLUE, PSIG;", "at VVC (5.5 V)"});
    check_says(said_for("ice40 --pins HST,RED"),
               {"warning: --pins leaves out GREEN, BLUE, PSIG, HCK1, HCK2, VST, VCK, RGT, EN, WIDE, DWN;",
                "does not scan", "drives GREEN, BLUE, PSIG, hold them at VVC"});
    const std::string whole = said_for("ice40 --pins all");
    CHECK((!has(whole, "warning") && !has(whole, "pin volts") && !has(whole, "skew")));
}

TEST_CASE("the text for info has each output's amplifier, step and skew, and the warnings") {
    const Panel panel = load_panel("acx306ak", {});
    // 10 V in 1024 steps, and a sample of 40 ns.
    check_says(
        rig_text(parse_rig({"fpga", fpga_rig()}), panel, 25'000'000),
        {"not been tried on hardware", "pin volts = 10 x DAC volts + 0.75, in steps of 9.77 mV",
         "pin volts = -6 x DAC volts + 8.75", "skew 120 ns, of which 0 ns is left at 25 MS/s", "inverted"});
    check_says(rig_text(load_rig("ice40"), panel, {}), {"skew 19 ns\n", "check does not see it"});
    check_says(rig_text(load_rig("ice40"), panel, 12'000'000), {"of which 19 ns is left"});
    check_says(error_of([&] { rig_text(load_rig("ice40"), panel, 13'000'000); }), {"cannot run at 13 MS/s"});
    check_says(rig_text(load_rig("fl2000"), panel, {}), {"no output for PSIG", "far from VVC"});
}

TEST_CASE("no preset's steps loop a stream that must not loop") {
    const Layout layout;
    const auto steps_for = [&](const std::string& name, bool loops, std::string format = "") {
        const Rig rig = load_rig(name);
        std::vector<FileToLoad> files;
        for (const Instrument& instrument : rig.instruments) {
            if (format.empty()) format = instrument.format;
            files.push_back({.instrument = &instrument,
                             .layout = &layout,
                             .path = "s",
                             .format = format,
                             .rate_hz = 1,
                             .loops = loops});
        }
        return load_steps(rig, files);
    };
    for (const BuiltinFile& file : builtin_rig_files()) {
        const std::string name(file.name);
        CHECK_MESSAGE(steps_for(name, false) != steps_for(name, true), name);
    }
    CHECK(steps_for("ice40", false) == "paneldrive send s\n");
    check_says(steps_for("fl2000", false), {"-R s -G8"});
    for (const char* name : {"m2p-4ch", "m2p-8ch", "digital-discovery"})
        check_says(steps_for(name, false), {".py s --once\n"});
    check_says(steps_for("redpitaya", false), {" -r 1\n"});
    check_says(steps_for("ice40", false, "raw"), {"play it once"});
    for (const char* name : {"sdg2000x", "adalm2000"}) {
        const std::string steps = steps_for(name, false);
        check_says(steps, {"cannot play it once"});
        for (const std::string& line : split(trim(steps), '\n')) CHECK(line.starts_with('#'));
    }
    const std::string wordless = fpga_rig() + "load.memh = 'play {file} {loop_or_once}'";
    check_says(error_of([&] { parse_rig({"rig.toml", wordless}); }), {"needs two different words"});
}

TEST_CASE("a piece that is unsafe in a loop is sent once") {
    const Scratch scratch;
    const std::string make =
        "paneldrive convert $SOURCE/samples/clip.mp4 -y -p acx306ak --rig ice40 --start 0.2 --fields 2 -o s";
    check_says(shell(make).err, {"\npaneldrive send s\n"});
    check_says(shell(make + " --dc off").err, {"\npaneldrive send s\n"});
    check_says(shell(make + " --dc loop").err, {"\npaneldrive send s --loop\n"});
}

TEST_CASE("a rig's own steps are comments for an unsafe piece, if its instrument has no word to play once") {
    const Scratch scratch;
    write_file("two.toml", R"(format_version = 1
name = "two"
load = "play {loop_or_once} {instruments}"
[[instrument]]
name = "logic"
logic_bits = 16
load.raw = "{file}"
loop_or_once = ["", "--once"]
[[instrument]]
name = "dac"
type = "s16"
range_volts = [0, 12]
channel = [{ gain = 1 }, { gain = 1 }, { gain = 1 }, { gain = 1 }]
load.raw = "{file}"
)");
    const std::string make =
        "paneldrive convert $SOURCE/samples/clip.mp4 -y -p acx306ak --rig two.toml --start 0.2 --fields 2 -o "
        "s.raw --instrument ";
    check_says(shell(make + "logic").err, {"\nplay --once s.raw\n"});
    check_says(shell(make + "dac").err, {"cannot play it once", "\n# play"});
}

TEST_CASE("every pass ends with the instrument's pause, once") {
    const Scratch scratch;
    const std::string make = "paneldrive pattern bars -q -p acx306ak --rig digital-discovery ";
    must(make + "-o once.raw");
    must(make + "--loop 3 -o - | cmp - <(cat once.raw once.raw once.raw)");
}

TEST_CASE("f64 holds the codes of f32 as doubles, in records and in pin files") {
    const Scratch scratch;
    const std::string make = "paneldrive pattern bars -q -p acx306ak ";
    must(make + "--pins GREEN,PSIG --type f32 -o single.raw");
    must(make + "--pins GREEN,PSIG --type f64 -o double.raw");
    must("ffmpeg -v error -f f64le -i double.raw -f f32le - | cmp - single.raw");
    must(make + "--type f64 -f pins -o pins");
    must(make + "--pins PSIG --type f64 -o - | cmp - pins/PSIG.f64");
    CHECK(check("pins").ok());
}

TEST_CASE("every preset is marked as untried, and makes streams that pass") {
    const Scratch scratch;
    for (const BuiltinFile& file : builtin_rig_files()) {
        StreamOptions options = options_for(file.name == "m2p-8ch" ? "lcx026ale" : "acx306ak");
        options.rig = file.name;
        options.output = "from-" + options.rig;
        CAPTURE(options.rig);
        CHECK(!load_rig(options.rig).tried_on_hardware);
        const Summary summary = pattern("bars", options);
        for (const std::string& output : summary.outputs) CHECK(check(output).ok());
        if (file.name == "adalm2000")
            CHECK((summary.samples % 4 == 0 && summary.sample_rate_hz == 25'000'000));
        if (file.name == "fl2000") CHECK(std::ssize(read_file(summary.outputs.at(2))) == summary.samples);
        if (file.name == "redpitaya") CHECK(must("soxi -c from-redpitaya") == "2\n");
    }
}

TEST_CASE("several instruments get a file each, and check sees them as one") {
    const Scratch scratch;
    const Summary summary = through_rig(read_file(source_path("samples/rig-bench.toml")));
    CHECK(summary.outputs == Words{"s.awg1.raw", "s.awg2.raw", "s.logic.raw"});
    CHECK(read_file("s.awg2.raw").size() == 2 * read_file("s.logic.raw").size());
    const CheckResult result = check("s.logic.raw");
    CHECK((result.ok() && !has(result.table, "Not judged")));
    const std::string make = "paneldrive pattern bars -q -p acx306ak -m pal --rig rig.toml -o - ";
    check_says(shell(make + "| cat").err, {"3 streams", "--instrument"});
    must(make + "--instrument awg2 | cmp - s.awg2.raw");
}

TEST_CASE("a length step is met with blanking or whole pairs, and the loop still closes") {
    const Scratch scratch;
    for (const int step : {4096, 250'000 * 3}) {
        const Summary summary =
            through_rig(replace_all(fpga_rig(), "length_step = 16", fmt::format("length_step = {}", step)));
        CHECK(summary.samples % step == 0);
        CHECK(summary.fields == (step == 4096 ? 2 : 6));
        CHECK(check("s.raw").ok());
    }
}

TEST_CASE("what a rig cannot do is an error with the numbers, and nothing is written") {
    const Scratch scratch;
    const auto refusal = [](std::string_view from, std::string_view to) {
        return error_of([&] { through_rig(replace_all(fpga_rig(), from, to)); });
    };
    check_says(refusal("gain = 10.0", "gain = 8.0"),
               {"rig.toml:20:", "RED needs 2 to 10 V", "0.75 to 8.742 V"});
    check_says(refusal("4_194_304", "500_000"), {"needs 1000000 samples", "holds 500000"});
    check_says(refusal("25_000_000, 50_000_000", "1_000_000"), {"no rate that suits"});
    check_says(refusal("50_000_000]", "50_000_000]\nmax_rate_hz = 1e6"), {"no usable sample rate"});
    check_says(refusal("\"WIDE\"", "\"WIDW\""), {"rig.toml:34:", "did you mean 'WIDE'"});
    check_says(refusal("invert", "invret"), {"rig.toml:33:", "did you mean 'invert'"});
    check_says(refusal("bit = 9", "bit = 8"), {"rig.toml:36:", "another pin"});
    check_says(shell("paneldrive pattern bars -p acx302ak --rig fl2000 --rate 31M -o x.raw").err,
               {"cannot run at 31 MS/s", "30 MS/s"});
    const std::string on_player = "paneldrive pattern bars -p acx302ak --rig player -o x.dots ";
    check_says(shell(on_player + "--phase delay").err, {"the rig player has no rate that suits", "--rate"});
    check_says(shell(on_player + "--phase delay --rate 16M").err, {"which --phase delay needs"});
    check_says(shell(on_player + "--set 'modes.ntsc.field_lines=[230]'").err, {"a field has 230"});
    CHECK(listing() == "rig.toml");
}

TEST_CASE("a rig file reads the same however it was saved") {
    const Scratch scratch;
    through_rig(fpga_rig());
    const std::string clean = read_file("s.raw");
    auto forms = saved_forms(fpga_rig());
    forms.emplace_back("units", replace_all(replace_all(fpga_rig(), "25_000_000", "25 MS/s"), "skew_ns = 120",
                                            "skew_ns = 0.12 us"));
    for (const auto& form : forms) {
        through_rig(form.second);
        CHECK_MESSAGE((read_file("s.raw") == clean), form.first);
    }
}

}  // namespace
}  // namespace paneldrive::test
