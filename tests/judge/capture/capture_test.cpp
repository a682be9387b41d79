#include <cmath>

#include "support/raw_stream.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

/// What an analyzer at another rate sees of some pins, from mid-field on: one byte a sample.
std::string analyzer_bytes(const RawStream& stream, const Words& pins, double rate_hz, double fields) {
    std::vector<int> bits;
    for (const std::string& pin : pins)
        bits.push_back(static_cast<int>(std::ranges::find(stream.logic, pin) - stream.logic.begin()));
    const double field_samples = static_cast<double>(stream.samples) / stream.fields;
    std::string bytes(static_cast<std::size_t>(fields * field_samples * rate_hz / stream.rate_hz), '\0');
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const int word = stream.word(
            static_cast<Sample>(0.613 * field_samples + static_cast<double>(i) * stream.rate_hz / rate_hz),
            stream.analog.size());
        for (std::size_t channel = 0; channel < bits.size(); ++channel)
            bytes[i] = static_cast<char>(bytes[i] | ((word >> bits[channel]) & 1) << channel);
    }
    return bytes;
}

/// Through sigrok, whose channels are then named 0 to 7.
void save_capture(const std::string& bytes, int rate_mhz, const std::string& outputs) {
    write_file("capture.bin", bytes);
    must(
        fmt::format("sigrok-cli -i capture.bin -I binary:numchannels=8:samplerate={}000000 -o taken.sr; "
                    "sigrok-cli -i taken.sr {}",
                    rate_mhz, outputs));
}

RawStream driver(const std::string& panel, const std::string& mode, bool wide = false) {
    StreamOptions options = options_for(panel, mode);
    options.fields = 4;
    options.wide = wide;
    if (mode == "pal" && panel != "lcx026ale") options.vertical = "drop";
    pattern("bars", options);
    return RawStream();
}

ReadOptions probes(const RawStream& stream, const Words& pins) {
    ReadOptions options{stream.raster->sheet->name, stream.raster->mode};
    for (std::size_t i = 0; i < pins.size(); ++i)
        options.map.push_back(fmt::format("{}={}", to_lower(pins[i]), i));
    return options;
}

TEST_CASE("a right driver passes at any rate, from mid-field, with some pins absent") {
    const Scratch scratch;
    for (const auto& [panel, mode, wide, pins] :
         {std::tuple("acx302ak", "pal", true, "HST,HCK1,HCK2,VST,VCK,EN,WIDE"),
          {"acx302ak", "ntsc", true, "VCK,EN"},
          {"acx306ak", "pal", false, "HST,HCK2,VST,VCK"},
          {"lcx027akb", "pal", true, "HST,HCK1,VST,VCK,EN,CLR,BLK"},
          {"lcx026ale", "svga", false, "HST,HCK1,HCK2,VST,VCK,ENB,PCG,BLK"},
          {"lcx026ale", "vga", false, "VST,VCK,PCG"}}) {
        const RawStream stream = driver(panel, mode, wide);
        for (const int mhz : {2, 13, 24, 100}) {
            save_capture(analyzer_bytes(stream, split(pins, ','), mhz * 1e6, 1.7), mhz, "-o capture.sr");
            const CheckResult result = check("capture.sr", probes(stream, split(pins, ',')));
            CHECK_MESSAGE(result.ok(), result.table);
            check_says(result.table, {"Not judged: the loop seam", "Not judged: whatever needs", "RGT"});
            if (mhz == 2 && has(pins, "HST")) check_says(result.table, {"too coarse"});
        }
    }
}

TEST_CASE("a fault shows in .sr, VCD and CSV when it is larger than the resolution, and not before") {
    const Scratch scratch;
    RawStream stream = driver("acx302ak", "ntsc");
    const Sample rise = stream.edges("EN", 1).at(300);
    stream.set_level("EN", rise, rise + 3, false);  // 150 ns too wide
    const Words pins{"HST", "HCK1", "HCK2", "VST", "VCK", "EN", "WIDE", "RGT"};
    for (const auto& [file, format] : {std::pair("c.sr", "srzip"),
                                       {"c.vcd", "vcd"},
                                       {"c.csv", "csv"},
                                       {"timed.csv", "csv:time=true:dedup=true:label=channel"}}) {
        for (const int mhz : {24, 2}) {
            save_capture(analyzer_bytes(stream, pins, mhz * 1e6, 0.7), mhz,
                         fmt::format("-O {} -o {}", format, file));
            const CheckResult result = check(file, probes(stream, pins));
            CHECK_MESSAGE(result.violations.size() == (mhz == 24 ? 1 : 0), result.table);
            check_says(mhz == 24 ? join(result.violations) : result.table,
                       {"twEn", mhz == 24 ? "field 0, line 34" : "coarse"});
        }
    }
}

/// A row for each change, timed to the nanosecond by a 24 MS/s analyzer that does not say its rate.
std::string change_list(const RawStream& stream) {
    const Words pins{"HST", "HCK1", "VCK", "EN"};
    const std::string bytes = analyzer_bytes(stream, pins, 24e6, 0.03);
    std::string text = "Time [s],Hst,hck1,VCK,EN\n";
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        if (i > 0 && bytes[i] == bytes[i - 1]) continue;
        text += fmt::format("{:.9f},{},{},{},{}\n", static_cast<double>(i) / 24e6 - 1e-4, bytes[i] & 1,
                            bytes[i] >> 1 & 1, bytes[i] >> 2 & 1, bytes[i] >> 3 & 1);
    }
    return text;
}

std::string report_on(const std::string& name, const std::string& text) {
    write_file(name, text);
    return check(name, {"acx302ak", "ntsc"}).table;
}

TEST_CASE("a CSV capture gives the same report however it was saved") {
    const Scratch scratch;
    const std::string text = change_list(driver("acx302ak", "ntsc"));
    const std::string clean = report_on("c.csv", text);
    check_says(clean, {"a capture with a resolution of 42.6", "PASS"});
    auto forms = saved_forms(text);
    forms.insert(forms.end(), {{"tabs", replace_all(text, ",", "\t")},
                               {"remarks", replace_all(text, "\n", ",seen\n")},
                               {"decimal commas", replace_all(replace_all(text, ",", ";"), ".", ",")},
                               {"title",
                                "Bench 3, 25 \xB0"
                                "C\n,,,,\n" +
                                    text},
                               {"spaces", replace_all(text, ",", " , ")}});
    for (const auto& form : forms) CHECK_MESSAGE(report_on("c.csv", form.second) == clean, form.first);
    write_file("c.csv", text.substr(text.find('\n') + 1));
    CHECK(check("c.csv", {.panel = "acx302ak", .mode = "ntsc", .map = {"HST=2", "HCK1=3", "VCK=4", "EN=5"}})
              .table == clean);

    check_says(error_of([&] { report_on("c.csv", text + "0.5,1,x,0,0\n"); }), {"c.csv:", "'x' in column 3"});
    check_says(error_of([&] { report_on("c.csv", text + "0,1,1,0,0\n"); }), {"backwards"});
    check_says(error_of([&] { report_on("c.csv", "Time,D0,D1\n0,0,1\n"); }), {"D0, D1", "--map"});
    check_says(error_of([&] { report_on("c.csv", "HST,HCK1\n0,1\n"); }), {"--rate"});
    check_says(error_of([] { check("c.csv", {.panel = "acx302ak", .mode = "ntsc", .map = {"HST=HCK11"}}); }),
               {"did you mean 'HCK1'"});
}

TEST_CASE("--map warns of an analog pin that is to be inverted, and of a pin that it names twice") {
    const Scratch scratch;
    must("paneldrive pattern grey -p lcx027akb -o - -f csv | sed -n '1,20000p' > c.csv");
    const std::string checking = "paneldrive check c.csv -p lcx027akb -m ntsc --rate 11M --map ";
    check_says(shell(checking + "'RED=!RED'").err, {"RED is read as it is"});
    check_says(shell(checking + "HST=HST,HST=VCK").err, {"names HST twice"});
    CHECK_FALSE(has(shell(checking + "'HST=!HST,RED=RED'").err, "warning: --map"));
}

TEST_CASE("times that lose a decimal at 10 ms are coarse from there on, and decide before") {
    const Scratch scratch;
    // 1.5 MHz at 50 MS/s. The half period that ends at edge `long_one` is 100 ns too long.
    const auto judge = [](const char* format, int long_one, bool every_sample) {
        std::string text = "Time [s],HST,HCK1\n";
        for (int edge = 0, sample = 0; sample < 510'000; ++edge) {
            const int next = sample + (edge % 3 == 0 ? 16 : 17) + (edge + 1 == long_one ? 5 : 0);
            for (const int end = every_sample && sample > 499'000 ? next : sample + 1; sample < end; ++sample)
                text += fmt::format(fmt::runtime(format), sample * 20e-9,
                                    edge % 186 == 1 || edge % 186 == 2 ? 1 : 0, 1 - edge % 2);
            sample = next;
        }
        write_file("c.csv", text);
        return check("c.csv", {"acx306ak", "ntsc"});
    };
    for (const bool every_sample : {false, true}) {
        const CheckResult result = judge(every_sample ? "{:.5e},{},{}\n" : "{:.6g},{},{}\n", 0, every_sample);
        CHECK_MESSAGE(result.ok(), result.table);
        check_says(result.table, {"coarse", "400.0"});
    }
    check_says(join(judge("{:.6g},{},{}\n", 186 * 80 + 50, false).violations), {"HCK duty", "440 ns"});
}

TEST_CASE("times that are rounded from their first row on give a right clock no violation") {
    const Scratch scratch;
    for (const double start_s : {-0.004, -0.03, 0.09}) {
        // 3 MHz, a little off, at 24 MS/s.
        std::string text = "Time,HCK1\n";
        for (int edge = 0; edge < 3000; ++edge)
            text += fmt::format("{:.6g},{}\n", start_s + std::floor(edge * 3.98) / 24e6, edge % 2);
        check_says(report_on("c.csv", text), {"PASS", start_s == -0.004 ? "of 51.67 ns" : "of 200 ns"});
    }
}

TEST_CASE("the Verilog test bench's dump passes") {
    const Scratch scratch;
    must("paneldrive pattern bars -q -p acx306ak -o bars.memh");
    must("iverilog -Ptestbench.SAMPLES=12000 -o bench $SOURCE/samples/testbench.v");
    must("vvp bench +stream=bars.memh +dump=bench.vcd > samples.txt");
    const CheckResult result = check("bench.vcd", {"acx306ak", "ntsc"});
    CHECK_MESSAGE(result.ok(), result.table);
    CHECK(!has(result.table, "whatever needs"));
}

TEST_CASE("a simulator's VCD is exact, however it was saved, and a vector's bits can be pins") {
    const Scratch scratch;
    write_file("driver.v", R"(`timescale 1ns/1ns
        module driver; reg vck = 0, en = 1; wire [1:0] bus = {vck, en};
        initial begin $dumpfile("d.vcd"); $dumpvars;
            repeat (12) begin #58055 en = 0; #2500 vck = !vck; #3102 en = 1; end
        end endmodule)");
    const std::string text = must("iverilog -o driver driver.v; vvp driver > /dev/null; cat d.vcd");
    const std::string clean = report_on("d.vcd", text);
    check_says(clean, {"FAIL: 5602 ns", "1 of"});
    for (const auto& form : saved_forms(text))
        CHECK_MESSAGE(report_on("d.vcd", form.second) == clean, form.first);
    write_file("d.vcd", text);
    CHECK(check("d.vcd", {.panel = "acx302ak", .mode = "ntsc", .map = {"VCK=bus[1]", "EN=bus[0]"}}).table ==
          clean);
    check_says(error_of([&] { report_on("d.vcd", text + "#5\n"); }), {"d.vcd:", "#5"});
}

}  // namespace
}  // namespace paneldrive::test
