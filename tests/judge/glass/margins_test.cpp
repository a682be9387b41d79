// No row may say ok beyond a limit, whatever rounds or blurs its input.

#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

#include "core/base/words.hpp"
#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

Finding finding_named(const CheckResult& result, const std::string& symbol) {
    const auto row = std::ranges::find(result.findings, symbol, &Finding::symbol);
    REQUIRE(row != result.findings.end());
    return *row;
}

/// A rig whose codes do not lie evenly about VVC.
StreamOptions options_with_offset_dac(const std::string& panel, int bits, double gain, double offset_volts) {
    Words channels;
    for (const char* pin : {"RED", "GREEN", "BLUE"})
        channels.push_back(
            fmt::format(R"({{ pin = "{}", gain = {:f}, offset_volts = {:f} }})", pin, gain, offset_volts));
    write_file(
        "rig.toml",
        fmt::format("format_version = 1\nname = \"coarse\"\n[[instrument]]\nname = \"dac\"\ntype = \"u8\"\n"
                    "dac_bits = {}\nrange_volts = [0, 1]\nlogic_bits = 16\nchannel = [{}]\n",
                    bits, join(channels)));
    StreamOptions options = options_for(panel, "pal");
    options.rig = "rig.toml";
    return options;
}

/// Compares the values, the table and the JSON. Returns how many rows are past a limit.
int count_honest_excesses(const CheckResult& result) {
    const auto json = nlohmann::json::parse(result.json).at("checks");
    const Words lines = split(result.table, '\n');
    REQUIRE(json.size() == result.findings.size());
    int excesses = 0;
    for (std::size_t i = 0; i < json.size(); ++i) {
        const Finding& row = result.findings[i];
        INFO(lines.at(i + 3));
        const double excess = std::max(row.min - row.measured_min, row.measured_max - row.max);
        CHECK((excess > 2e-5) <= (row.margin < 0));
        if (row.margin >= 0) continue;
        ++excesses;
        CHECK(row.result != Verdict::pass);
        CHECK((row.result == Verdict::coarse) == (excess <= row.tolerance + 1e-5));
        CHECK(json[i].at("result") != "pass");
        CHECK(!lines.at(i + 3).ends_with(" ok"));
    }
    return excesses;
}

TEST_CASE("DC from a DAC's rounding fails a still") {
    const Scratch scratch;
    pattern("ramp", options_with_offset_dac("acx306ak", 6, 12, 0.03));
    const CheckResult result = check("s.raw");
    const Finding dc = finding_named(result, "DC");
    CHECK(dc.measured_max > 0.02);
    CHECK(dc.measured_max <= 12.0 / 63 / 2);
    CHECK(dc.result == Verdict::fail);
    CHECK(!result.ok());
}

TEST_CASE("no row with a negative margin says ok, on any coarse DAC or in its capture") {
    const Scratch scratch;
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): every run tries the same rigs
    const auto between = [&](double least, double most) {
        return std::uniform_real_distribution(least, most)(random);
    };
    int excesses = 0;
    for (int trial = 0; trial < 12; ++trial) {
        CAPTURE(trial);
        const double gain = between(11, 13);
        pattern("ramp", options_with_offset_dac(trial % 2 == 0 ? "acx306ak" : "lcx027akb", 4 + trial / 3,
                                                gain, between(-0.2, 0.2)));
        excesses += count_honest_excesses(check("s.raw"));
    }
    CHECK(excesses >= 12);

    StreamOptions options = options_with_offset_dac("acx306ak", 6, 12, 0.03);
    options.output = "s.csv";
    pattern("ramp", options);
    std::filesystem::remove("s.csv.json");
    const CheckResult capture = check("s.csv", {.panel = "acx306ak", .mode = "pal", .rate_hz = 6'000'000});
    CHECK(count_honest_excesses(capture) > 0);
    CHECK(finding_named(capture, "DC").result == Verdict::coarse);
    check_says(capture.table, {"voltages can be 0.1 V off"});
}

TEST_CASE("a level that only rounding takes past its limit is a warning, and a fault after it still fails") {
    const Scratch scratch;
    pattern("white", options_for("lcx027akb"));
    RawStream stream;
    // The datasheet's VsigL is at least 0.5 V, and a step of these codes is 0.13 mV.
    auto description = nlohmann::json::parse(read_file("s.raw.json"));
    for (auto& channel : description["analog"])
        channel["volts_per_code"] = 0.9999 * channel["volts_per_code"].get<double>();
    write_file("s.raw.json", description.dump());
    std::string said;
    const CheckResult rounded = check("s.raw", {}, listening(said));
    CHECK(rounded.ok());
    CHECK(finding_named(rounded, "VsigL").result == Verdict::warning);
    check_says(said, {"rounding to the DAC's codes puts VsigL"});

    const double centre_volts = stream.raster->sheet->centre_volts;
    stream.change_volts("RED", stream.samples / 2, stream.samples,
                        [&](double volts) { return centre_volts + 0.9 * (volts - centre_volts); });
    write_file("s.raw", stream.bytes);
    const Finding fault = finding_named(check("s.raw"), "VsigL");
    CHECK(fault.result == Verdict::fail);
    CHECK(fault.first_violation.value_or(Violation{}).place.value_or(Place{}).field == 1);
}

TEST_CASE("the findings give a row's limits, range, margin and place as values") {
    const Scratch scratch;
    StreamOptions options = options_for("acx302ak");
    options.rate_hz = 50'000'000;
    options.set = {"enable_width.min_ns=5090", "enable_width.max_ns=5110"};
    pattern("bars", options);
    const Finding width = finding_named(check("s.raw", {.panel = "acx302ak"}), "twEn");
    CHECK(width.unit == "ns");
    CHECK(std::array{width.min, width.max, width.measured_min, width.measured_max, width.margin} ==
          std::array<double, 5>{5400, 5600, 5100, 5100, -300});
    CHECK(width.result == Verdict::fail);
    CHECK(width.first_violation.value_or(Violation{}).place.value_or(Place{}).line < 0);
}

}  // namespace
}  // namespace paneldrive::test
