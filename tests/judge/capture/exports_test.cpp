// The layouts follow real exports of each instrument. The samples in them are our own.

#include <cmath>
#include <random>

#include "core/base/words.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

/// HST, HCK1, VST and VCK in bits 0 to 3.
using FourPins = std::vector<unsigned>;

/// 200 us from the middle of a right field, at 25 MS/s.
FourPins right_window() {
    const std::string raw =
        must("paneldrive pattern bars -q -p acx306ak --rate 25M --pins HST,HCK1,VST,VCK -o -");
    FourPins samples;
    for (std::size_t i = 125'000; i < 130'000; ++i)
        samples.push_back(static_cast<unsigned char>(raw.at(2 * i)));
    return samples;
}

/// The same with one half period of HCK1 cut into three.
FourPins with_glitch(FourPins samples) {
    std::size_t edge = 2500;
    while (((samples.at(edge) ^ samples.at(edge - 1)) & 2U) == 0) ++edge;
    samples.at(edge + 3) ^= 2U;
    return samples;
}

/// A kind of file. In `row`, {i} is the sample's number, {t} its time in seconds and {ns} in nanoseconds; {0}
/// to {3} are the levels, {v} is HCK1 in volts, and {word} has all four with HST lowest and {reversed} with
/// HST highest.
struct ExportLayout {
    std::string name;
    std::string head;
    std::string row;
    Words map;
    std::optional<std::int64_t> rate_hz;
    bool only_changes = false;
};

std::string export_text(const ExportLayout& layout, const FourPins& samples) {
    std::string text = layout.head;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const unsigned word = samples[i];
        if (layout.only_changes && i > 0 && i + 1 < samples.size() && word == samples[i - 1]) continue;
        const std::array bit{word & 1U, word >> 1U & 1U, word >> 2U & 1U, word >> 3U & 1U};
        text += fmt::format(fmt::runtime(layout.row), bit[0], bit[1], bit[2], bit[3], fmt::arg("i", i),
                            fmt::arg("t", static_cast<double>(i) * 40e-9), fmt::arg("ns", i * 40),
                            fmt::arg("v", 3.04 * bit[1]), fmt::arg("word", word),
                            fmt::arg("reversed", bit[0] * 8 + bit[1] * 4 + bit[2] * 2 + bit[3]));
    }
    return text;
}

CheckResult check_export(const ExportLayout& layout, const std::string& text) {
    const std::string name = text.starts_with('$') ? "c.vcd" : "c.csv";
    write_file(name, text);
    ReadOptions options{.panel = "acx306ak", .mode = "ntsc", .map = layout.map};
    options.rate_hz = layout.rate_hz;
    return check(name, options);
}

std::string vcd_head(const std::string& timescale, const std::string& variables) {
    return fmt::format("$timescale {} $end\n$scope module tb $end\n{}\n$upscope $end\n$enddefinitions $end\n",
                       timescale, variables);
}

Words bus_map(const std::array<int, 4>& bits) {
    return split(
        fmt::format("HST=lcd[{}],HCK1=lcd[{}],VST=lcd[{}],VCK=lcd[{}]", bits[0], bits[1], bits[2], bits[3]),
        ',');
}

constexpr std::int64_t window_rate_hz = 25'000'000;
const std::string four_levels = "{0},{1},{2},{3}\n";
const std::string four_changes = "{0}a\n{1}b\n{2}c\n{3}d\n";
const std::string four_wires =
    "$var reg 1 a top/lcd/hst $end $var reg 1 b top/lcd/hck1 $end $var reg 1 c top/lcd/vst $end $var reg 1 d "
    "top/lcd/vck $end";

std::vector<ExportLayout> csv_layouts() {
    const Words clock{"HCK1=CH1"};
    return {
        {"Rigol", "X,CH1,Start,Increment,\r\nSequence,Volt,-1.200000e-03,4.000000e-08\r\n",
         "{i},{v:.2e},\r\n", clock},
        {"Rigol with a pod",
         "X,D7-D0,Start,Increment\nSequence,,0,4e-8\n",
         "{i},{word}\n",
         {"HST=D0", "HCK1=D1", "VCK=D3"}},
        {"Rigol without a time", "CH1(V),t0 = -5.0e-06s, tInc = 4.0e-08,\n", "{v:.3e},,\n", clock},
        {"older Rigol", "X,CH 1 (V)\n", "{t:.8f},{v}\n", clock},
        {"Siglent",
         "Record Length,Analog:5000\nSample Interval,CH1:0.00000004\nHorizontal "
         "Units,us,,,\nSource,CH1\nSecond,Volt\n",
         " {t:.11f},{v:.5f}\n", clock},
        {"Siglent with fewer rows", "Sample Rate,1000000000.0\nSource,CH1\nSecond,Volt\n", "{t:.11f},{v}\n",
         clock},
        {"Keysight", "x-axis,1\nsecond,Volt\n-8e-8,\n-4e-8,\n", "{t:+.6E},{v:+.3E}\n", {"HCK1=1"}},
        {"Tektronix TBS", "Record Length,5.0e+03,,-0.00000008,3.0,\nSource,CH1,,-0.00000004,3.0,\n",
         ",,,{t:.12f},{v:10.5f},\n", clock},
        {"Tektronix MSO", "Model,MSO2024\nSample Interval,4e-08\nVertical Units,V\nLabel,\nTIME,CH1\n",
         "{t:.5e},{v}\n", clock},
        {"Rohde & Schwarz", "in s,C1 in V\n", "{t:.7E},{v:.5E}\n", {"HCK1=C1"}},
        {"Owon",
         "Channel\t  :,CH1\r\nPeriod\t  :,0.667uS\r\nTime interval\t  "
         ":,0.04uS\r\n\r\nindex,CH1_Voltage(mV)\r\n",
         "{i},{v}e3\r\n", clock},
        {"a unit in the next cell", "Time step,40,nsec\nVertical Units,mV\nCH1\n", "{v}e3\n", clock},
        {"a rate in brackets", "Sampling: (25MSa/s)\nCH1 V\n", "{v}\n", clock},
        {"a unit before the value", "Sample rate [MS/s];25,0\nHST;HCK1\n", "{0};{1}\n"},
        {"units in words", "t (nanoseconds),HCK1 (microvolts)\n", "{ns},{v}e6\n"},
        {"no name for the time", "HST,HCK1,VST,VCK\n", "{t:.8f}," + four_levels},
        {"an empty name for the time", ",HST,HCK1,VST,VCK\n", "{t:.8f}," + four_levels},
        {"a row of units", "Time,HCK1\n(ns),(mV)\n", "{ns},{v}e3\n"},
        {"DSView",
         "; CSV, generated by libsigrok4DSL 0.2.0\n; Channels (4/16)\n; Sample rate: 25 MHz\nTime(s), HST, "
         "HCK1, VST, VCK\n",
         "{t:.15g}," + four_levels,
         {},
         {},
         true},
        {"Saleae with dates",
         "Time [s],HST,HCK1,VST,VCK\n",
         "2024-03-01T10:15:02.{ns:09}+00:00," + four_levels,
         {},
         {},
         true},
        {"seconds since 1970",
         "timestamp,HST,HCK1,VST,VCK\n",
         "1709288102.{ns:09}," + four_levels,
         {},
         {},
         true},
        {"Saleae with counts",
         "Sample, HST, HCK1, VST, VCK\n",
         "{i}," + four_levels,
         {},
         window_rate_hz,
         true},
        {"columns of others", "state,timer,time_ns,HST,HCK1,VST,VCK,note\n",
         "IDLE,{word},{ns},{0},{1},{2},{3},seen\n"},
        {"Vivado",
         "Sample in Buffer,Sample in "
         "Window,TRIGGER,top/red[7:0],top/time_q,top/lcd/hst,top/lcd/hck1_OBUF,top/lcd/vst[0:0],top/lcd/"
         "vck\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX,HEX,HEX\n",
         "{i},{i},0,d{word:x},1," + four_levels,
         {},
         window_rate_hz},
        {"Vivado with a bus",
         "Sample in Buffer,Sample in Window,TRIGGER,top/lcd[11:4]\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,HEX\n",
         "{i},{i},0,{word:x}1\n", bus_map({8, 9, 10, 11}), window_rate_hz},
        {"Signal Tap",
         "Groups:\nlcd[3..0] =, lcd[3], lcd[2], lcd[1], lcd[0],  binary\n\nData:\ntime unit: s, lcd[3..0], "
         "lcd[3], lcd[2], lcd[1], lcd[0], \n-1, XXXX, X, X, X, X, \n",
         "{i}, {word:04b}, {3}, {2}, {1}, {0}, \n", bus_map({0, 1, 2, 3}), window_rate_hz},
        {"Signal Tap with a period",
         "Data:\ntime unit: ns, drv:u1|hst, drv:u1|hck1, drv:u1|vst, drv:u1|vck\n", "{ns}," + four_levels},
    };
}

std::vector<ExportLayout> vcd_layouts() {
    const auto vector = [](const std::string& name) {
        return vcd_head("1 ns", "$var reg 4 ! " + name + " $end");
    };
    const std::string bit_by_bit =
        "$var wire 1 d lcd [3] $end $var wire 1 c lcd [2] $end $var wire 1 b lcd [1] $end $var wire 1 a lcd "
        "[0] $end";
    const std::string inner_first =
        "$scope module top $end $scope module fifo $end $var reg 1 e hck1 $end $upscope $end $upscope $end "
        "$var reg 8 f en [7:0] $end ";
    std::vector<ExportLayout> layouts{
        {"Vivado", vcd_head("1ps", four_wires), "#{i}\n" + four_changes, {}, window_rate_hz},
        {"a count in tens of ns", vcd_head("10ns", four_wires), "#{i}\n" + four_changes, {}, window_rate_hz},
        {"a count in steps of 1000",
         vcd_head("1ps", four_wires),
         "#{i}000\n" + four_changes,
         {},
         window_rate_hz},
        {"Migen", four_wires + "\n$dumpvars\n$end\n", "#{i}0\n" + four_changes, {}, window_rate_hz},
        {"only declarations", four_wires + "\n", "#{i}\n" + four_changes, {}, window_rate_hz},
        {"no $enddefinitions", "$timescale 1ns $end " + four_wires + "\n", "#{ns}\n" + four_changes},
        {"true times and a rate", vcd_head("1ns", four_wires), "#{ns}\n" + four_changes, {}, window_rate_hz},
        {"GHDL", vcd_head("1 fs", "$var reg 4 ! lcd[0:3] $end"), "#{ns}000000\nb{reversed:04b} !\n",
         bus_map({0, 1, 2, 3})},
        {"a range from 4", vector("lcd [7:4]"), "#{ns}\nb{word:b} !\n", bus_map({4, 5, 6, 7})},
        {"a range below 0", vector("lcd[1:-2]"), "#{ns}\nb{word:b} !\n", bus_map({-2, -1, 0, 1})},
        {"no range", vector("lcd"), "#{ns}\nb{word:b} !\n", bus_map({0, 1, 2, 3})},
        {"Questa", vcd_head("1ns", bit_by_bit), "#{ns}\n" + four_changes, bus_map({0, 1, 2, 3})},
        {"names that repeat",
         vcd_head("1ns", "$scope module a $end $scope module b $end " + inner_first +
                             "$upscope $end $upscope $end " + four_wires),
         "#{ns}\n0e\nb0 f\n" + four_changes},
    };
    for (ExportLayout& layout : layouts) layout.only_changes = true;
    return layouts;
}

TEST_CASE("every instrument's layout passes with a right driver and fails with a glitch") {
    const Scratch scratch;
    const FourPins right = right_window();
    for (const auto& layouts : {csv_layouts(), vcd_layouts()}) {
        for (const ExportLayout& layout : layouts) {
            CAPTURE(layout.name);
            const CheckResult result = check_export(layout, export_text(layout, right));
            CHECK_MESSAGE(result.ok(), result.table);
            CHECK_MESSAGE((has(result.table, " 200 us") || has(result.table, " 200.1 us")), result.table);
            check_says(join(check_export(layout, export_text(layout, with_glitch(right))).violations),
                       {"HCK glitch"});
        }
    }
}

TEST_CASE("a capture that cannot be judged truly is refused with its cause") {
    const Scratch scratch;
    const FourPins right = right_window();
    const std::string names = "HST,HCK1,VST,VCK\n";
    const ExportLayout wires{"", vcd_head("1ns", four_wires), "#{ns}\n" + four_changes};
    const auto vector = [](const std::string& name) {
        return vcd_head("1ns", "$var reg 4 ! " + name + " $end");
    };
    const std::string words = "#{ns}\nb{word:b} !\n";
    // The name of each is what its message must say. The second member is appended to the file.
    const std::vector<std::pair<ExportLayout, std::string>> cases{
        {{"time base", vcd_head("1ps", four_wires), "#{i}\n" + four_changes}, ""},
        {{"time base", "Time [s]," + names, "{i}," + four_levels}, ""},
        {{"time base", names, four_levels, {}, 25'000}, ""},
        {{"HST never changes", "Time,HST,HCK1\n", "{t},0,{1}\n"}, "0.03,0,0\n"},
        {{"not hold a plain number", "Time," + names + "(2e-9),0,0,0,0\n(1e-9),0,1,0,0\n",
          "{t}," + four_levels},
         ""},
        {{"$timescale", four_wires + "\n", wires.row}, ""},
        {{"decimal commas", "Time,HST,HCK1\n", "0,{ns:09},{0},00,{1},00\n"}, ""},
        {{"beyond the oscilloscope's range", "Time,HCK1,RED\n", "{t},{v},6\n"}, "1,0,inf\n"},
        {{"'9.91E+37' in column 2", "Time,HCK1\n", "{t},{v}\n"}, "1,9.91E+37\n"},
        {{"peak detect", "Time,CH1,CH1 Peak Detect\n", "{t},{v},{v}\n", {"HCK1=CH1 Peak Detect"}}, ""},
        {{"counts samples", "Sample," + names, "{i}," + four_levels}, ""},
        {{"backwards", "Sample in Window," + names, "{i}," + four_levels, {}, window_rate_hz}, "0,0,0,0,0\n"},
        {{"no levels", "Time," + names, "{t}," + four_levels}, "1,X,X,X,X\n2,0,0,0,0\n"},
        {{"radix", "Time,lcd[7:0]\n", "{t},1{word}\n", bus_map({0, 1, 2, 3})}, ""},
        {{"not one bit", vector("lcd[4:1]"), words, bus_map({0, 1, 2, 3})}, ""},
        {{"not one bit", vector("lcd[3:0]"), words, {"HST=lcd"}}, ""},
        {{"does not agree with its width", vector("lcd[7:0]"), words, bus_map({0, 1, 2, 3})}, ""},
        {{"RGT is unknown or floating", vcd_head("1ns", four_wires + " $var wire 1 e rgt $end") + "ze\n",
          wires.row},
         ""},
        {{"VCK becomes unknown", wires.head, wires.row}, "#300000\nxd\n"},
        {{"has a gap", wires.head, wires.row}, "#300000\nxa\nxb\nxc\nxd\n#400000\n0a\n0b\n0c\n0d\n"},
    };
    for (const auto& one : cases) {
        const std::string text = export_text(one.first, right) + one.second;
        check_says(error_of([&] { check_export(one.first, text); }), {one.first.name});
    }
}

TEST_CASE("a decimal comma between commas reads like a point") {
    const Scratch scratch;
    const ExportLayout layout{"", "Time(s), HST, HCK1, VST, VCK\n", "{t:.12g}," + four_levels, {}, {}, true};
    const std::string text = export_text(layout, right_window());
    const std::string clean = check_export(layout, text).table;
    check_says(clean, {"PASS"});
    CHECK(check_export(layout, replace_all(text, ".", ",")).table == clean);
}

TEST_CASE("a logic pin beyond the oscilloscope's range has the level of that side") {
    const Scratch scratch;
    const ExportLayout layout{"", "Time;HCK1\n(ns);(V)\n", "{ns};<{1}>\n"};
    const std::string marked = export_text(layout, right_window());
    const auto report = [&](const char* high, const char* low) {
        return check_export(layout, replace_all(replace_all(marked, "<1>", high), "<0>", low)).table;
    };
    const std::string clean = report("3,0", "0,0");
    check_says(clean, {"PASS"});
    for (const auto& [high, low] : {std::pair("\u221e", "-\u221e"),
                                    {"Infinity", "-Infinity"},
                                    {"+inf", "0"},
                                    {"9.9E+37", "-9.9E+37"},
                                    {"1.#INF", "-1.#INF"},
                                    {"OVER", "Under"}})
        CHECK(report(high, low) == clean);
}

TEST_CASE("pairs of minimum and maximum are refused, in either order and at either time") {
    const Scratch scratch;
    const FourPins right = right_window();
    for (const bool minimum_first : {true, false}) {
        for (const std::size_t second_ns : {0U, 40U}) {
            std::string text = "in s,HCK1 in V\n";
            for (std::size_t i = 0; i < right.size(); i += 2) {
                const auto [low, high] = std::minmax({right[i] & 2U, right[i + 1] & 2U});
                text += fmt::format("{}e-9,{}.1\n{}e-9,{}.1\n", 40 * i, minimum_first ? low : high,
                                    40 * i + second_ns, minimum_first ? high : low);
            }
            check_says(error_of([&] { check_export({}, text); }), {"peak detect", "sample (normal) mode"});
        }
    }
}

TEST_CASE("a file that is cut anywhere in its last line passes, and what is left out is told") {
    const Scratch scratch;
    FourPins right = right_window();
    right.resize(400);
    while ((right.back() & right.at(right.size() - 2) & 2U) == 0) right.pop_back();
    const std::string long_identifiers = "$var reg 1 a hst $end $var reg 1 ab hck1 $end";
    for (const auto& [name, layout, tail] :
         {std::tuple("c.csv", ExportLayout{"", "Time,HST,HCK1 (mV)\n", "{t:.5e},{0},{1}010\n"}, 18U),
          {"c.csv", {"", "Time,HST,HCK1\n", "{t:.5e},{0},{v:.2e}\n"}, 22U},
          {"c.vcd", {"", vcd_head("1ns", long_identifiers), "#{ns}\nb{0} a\n{1}ab\n"}, 15U}}) {
        const std::string text = replace_all(export_text(layout, right), ",1010\n", ",3010\n");
        for (std::size_t lost = 1; lost <= tail; ++lost) {
            const std::string cut = text.substr(0, text.size() - lost);
            write_file(name, cut);
            std::string said;
            CAPTURE(cut.substr(cut.size() - 30));
            CHECK(check(name, {"acx306ak", "ntsc"}, listening(said)).ok());
            if (lost == 1) CHECK(said.empty());
            if (!cut.ends_with('\n') && text[cut.size()] != '\n') check_says(said, {"cut short"});
        }
    }
}

TEST_CASE("a driver at half speed is a violation, and --rate does not explain it away") {
    const Scratch scratch;
    const ExportLayout layout{"",  vcd_head("10ns", four_wires), "#{ns}\n" + four_changes, {}, 50'000'000,
                              true};
    // Each sample of 40 ns lasts 40 ticks of 2 ns.
    const std::string text = replace_all(export_text(layout, right_window()), "10ns", "2ns");
    check_says(join(check_export(layout, text).violations), {"fHCK"});
}

TEST_CASE("a table that runs past midnight keeps its length") {
    const Scratch scratch;
    std::string text = "Date,Time,HCK1\n";
    for (int edge = 0; edge <= 600; ++edge) {
        const int ns = 999'900'000 + 335 * edge + 5 * (edge % 2);
        text +=
            fmt::format("{}.{:09},{}\n", ns < 1'000'000'000 ? "31/12/2023,23:59:59" : "01/01/2024,00:00:00",
                        ns % 1'000'000'000, edge % 2);
    }
    check_says(check_export({}, text).table, {"PASS", " 201 us"});
}

TEST_CASE("an oscilloscope's edges count once, whatever lies on them, and a runt pulse still counts") {
    const Scratch scratch;
    // 1.5 MHz at 500 MS/s, with edges of 30 ns.
    const auto clock_volts = [](int i) {
        return std::clamp(1.5 + 0.1 * (std::abs(std::remainder(i, 1000.0 / 3)) - 250.0 / 3), 0.0, 3.0);
    };
    std::mt19937 random(1);
    std::normal_distribution<double> noise(0, 0.1);
    const auto judge = [&](const char* heading, const std::function<double(int)>& volts) {
        std::string text = fmt::format("Time,{}\n", heading);
        for (int i = 100; i < 10'000; ++i) text += fmt::format("{}e-9,{:g}\n", 2 * i, volts(i));
        return check_export({}, text);
    };
    CHECK(judge("HCK1", [&](int i) { return clock_volts(i) + noise(random); }).ok());
    CHECK(judge("HCK1", [&](int i) { return std::round(clock_volts(i)); }).ok());
    CHECK(judge("HCK1", [&](int i) { return std::round(clock_volts(i) * 4) / 4; }).ok());
    CHECK(!judge("HCK1", [&](int i) { return i == 5000 ? 1.7 : clock_volts(i); }).ok());
    const auto one_volt = [&](int i) { return std::round(clock_volts(i) / 3); };
    CHECK(judge("HCK1", one_volt).ok());
    check_says(error_of([&] { judge("HCK1 (V)", one_volt); }), {"nothing"});
}

}  // namespace
}  // namespace paneldrive::test
