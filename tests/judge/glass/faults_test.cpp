// Every row of the report must be able to fail: each gets a planted fault, on every panel that has it.

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "core/base/words.hpp"
#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Whether the report must place a violation on the line where the fault was planted.
enum class Reported { on_that_line, anywhere };

/// A right stream of two fields, and ways to spoil line 100 of its second. Rows are named "symbol (what)".
class SpoiledStream {
public:
    SpoiledStream(const std::string& panel, bool wide)
        : stream(make(panel, wide)), sheet(*stream.raster->sheet), clean_(stream) {
        vst = clean_.edges("VST", 1).at(1);
        const std::vector<Sample> vck = clean_.edges("VCK");
        edge = std::ranges::upper_bound(vck, vst)[line_number];
        line = std::ranges::upper_bound(vck, vst)[line_number + 1] - edge;
        middle = edge + line / 2;
        const CheckResult result = check("s.raw");
        REQUIRE(result.ok());
        const auto report = nlohmann::json::parse(result.json);
        for (const auto& row : report["checks"]) REQUIRE(never_failed_.insert(name_of(row)).second);
    }

    /// Rounded away from zero.
    [[nodiscard]] Sample samples(double ns) const {
        return std::llround(std::copysign(std::ceil(std::abs(ns) * clean_.rate_hz / 1e9), ns));
    }

    /// The pulse of `pin` that is the first to end after `at`.
    [[nodiscard]] std::pair<Sample, Sample> pulse(const std::string& pin, Sample at, bool high = true) const {
        const Sample end = next_after(clean_.edges(pin, high ? -1 : 1), at, clean_.samples);
        const std::vector<Sample> starts = clean_.edges(pin, high ? 1 : -1);
        return {*std::prev(std::ranges::lower_bound(starts, end)), end};
    }

    void move_pulse(const std::string& pin, Sample at, double start_ns, double end_ns, bool high = true) {
        const auto [start, end] = pulse(pin, at, high);
        stream.set_level(pin, start, end, !high);
        stream.set_level(pin, start + samples(start_ns), end + samples(end_ns), high);
    }

    void remove_pulse(const std::string& pin, Sample at, bool high = true) {
        move_pulse(pin, at, 1e6, -1e6, high);
    }

    void invert(const std::string& pin, Sample from, Sample to) {
        for (Sample at = from; at < to; ++at) stream.set_level(pin, at, at + 1, !clean_.level(pin, at));
    }

    /// Multiplies the pin's distance from the centre voltage.
    void scale(const std::string& pin, Sample from, Sample to, double factor) {
        stream.change_volts(pin, from, to, [&](double volts) {
            return sheet.centre_volts + factor * (volts - sheet.centre_volts);
        });
    }

    void mirror(const std::string& pin, Sample from, Sample to) { scale(pin, from, to, -1); }

    /// Checks that the stream now fails on this very row, and mends it.
    void expect(const std::string& row, Reported place = Reported::on_that_line) {
        for (const char* old : {"bad.raw", "bad.raw.json"}) std::filesystem::remove(old);
        stream.save("bad.raw");
        expect_of_saved(row, place);
        stream.bytes = clean_.bytes;
    }

    /// Full scale is the panel's limit, so only a description with another scale can pass it.
    void expect_range_fault(std::size_t channel) {
        auto description = nlohmann::json::parse(read_file("s.raw.json"));
        auto& volts_per_code = description["analog"][channel]["volts_per_code"];
        volts_per_code = 2 * volts_per_code.get<double>();
        std::filesystem::remove("bad.raw");
        std::filesystem::create_symlink("s.raw", "bad.raw");
        write_file("bad.raw.json", description.dump());
        expect_of_saved(fmt::format("Vsig ({} range)", stream.analog[channel]), Reported::anywhere);
    }

    void expect_every_row_has_failed() const {
        CHECK_MESSAGE(never_failed_.empty(), sheet.name, " has rows without a planted fault: ",
                      join(Words(never_failed_.begin(), never_failed_.end())));
    }

    RawStream stream;
    const Sheet& sheet;
    Sample vst = 0;
    Sample edge = 0;
    Sample line = 0;
    Sample middle = 0;

private:
    static constexpr int line_number = 100;

    static RawStream make(const std::string& panel, bool wide) {
        StreamOptions options = options_for(panel);
        options.fields = 2;
        options.wide = wide;
        pattern("grey", options);
        return RawStream();
    }

    static std::string name_of(const nlohmann::json& row) {
        return fmt::format("{} ({})", row["symbol"].get<std::string>(), row["what"].get<std::string>());
    }

    void expect_of_saved(const std::string& name, Reported place) {
        const CheckResult result = check("bad.raw");
        INFO(sheet.name, ": ", name, ", among: ", join(result.violations, " | "));
        const auto rows = nlohmann::json::parse(result.json).at("checks");
        const auto row =
            std::find_if(rows.begin(), rows.end(), [&](const auto& each) { return name_of(each) == name; });
        REQUIRE(row != rows.end());
        CHECK(!result.ok());
        CHECK(row->at("result") == "fail");
        never_failed_.erase(name);
        if (place == Reported::anywhere) return;
        const std::string where = fmt::format("field 1, line {},", line_number);
        CHECK(std::ranges::any_of(result.violations, [&](const std::string& text) {
            return text.starts_with(name + ": ") && has(text, where);
        }));
    }

    RawStream clean_;
    std::set<std::string> never_failed_;
};

void plant_clock_faults(SpoiledStream& s) {
    for (Sample at = s.edge + s.line / 4; at < s.edge + 3 * s.line / 4; ++at) {
        s.stream.set_level("HCK1", at, at + 1, at % 2 == 0);
        s.stream.set_level("HCK2", at, at + 1, at % 2 != 0);
    }
    s.expect("fHCK (HCK over a row)");
    s.remove_pulse("HCK1", s.middle, true);
    s.remove_pulse("HCK2", s.middle, false);
    s.expect("HCK duty (each half period of a row)");
    for (const char* clock : {"HCK1", "HCK2"}) s.invert(clock, s.middle, s.middle + 1);
    s.expect("HCK glitch (shortest half period anywhere)");
    s.invert("HCK2", s.middle, s.middle + 1);
    s.expect("to1Hck/to2Hck (HCK1 to HCK2 skew)");
    s.move_pulse("HST", s.edge, -1, 0);
    s.expect("tdHst (HST set-up)");
    s.move_pulse("HST", s.edge, 0, s.sheet.hst_hold.max - s.sheet.hst_hold.min);
    s.expect("thHst (HST hold)");
    for (const char* clock : {"HCK1", "HCK2"}) s.invert(clock, s.edge, s.edge + s.line);
    s.expect("HCK phase (direction of edge 0)");
    const double vst_error_ns = 0.6 * (s.sheet.vst_hold.max - s.sheet.vst_hold.min) + 1000;
    s.move_pulse("VST", s.vst, -vst_error_ns, 0);
    s.expect("tdVst (VST set-up)", Reported::anywhere);
    s.move_pulse("VST", s.vst, 0, vst_error_ns);
    s.expect("thVst (VST hold)", Reported::anywhere);
    s.invert("VCK", 0, s.stream.samples);
    s.expect("VCK phase (direction of edge 0)", Reported::anywhere);
}

void plant_raster_faults(SpoiledStream& s) {
    s.remove_pulse(s.sheet.precharge, s.edge);
    s.expect("line pulses (none missing, none doubled)");
    s.invert("VCK", s.middle, s.middle + 1);
    s.expect("line (VCK edge to edge)");
    s.remove_pulse("VST", s.vst);
    s.expect("field (VST to VST)", Reported::anywhere);
    s.remove_pulse("HST", s.edge);
    s.expect("rows (each written once and whole)");
    s.invert("RGT", s.middle, s.middle + 1);
    s.expect("static pins (steady, and right for the mode)");
    s.stream.bytes.resize(s.stream.bytes.size() / s.stream.samples * (s.stream.samples - s.line / 4));
    s.expect("seam (the start can follow the end)", Reported::anywhere);
}

void plant_voltage_faults(SpoiledStream& s) {
    for (std::size_t channel = 0; channel < s.stream.analog.size(); ++channel) s.expect_range_fault(channel);
    for (const std::string& pin : s.sheet.video) {
        s.mirror(pin, s.middle, s.middle + 2);
        s.expect(fmt::format("polarity ({} by row and by field)", pin));
    }
    const std::string& pin = s.sheet.video.front();
    s.stream.change_volts(pin, 0, s.stream.samples, [](double volts) { return volts + 0.5; });
    s.expect("VVC (centre of black in blanking)", Reported::anywhere);
    s.stream.change_volts(pin, s.middle, s.middle + 2, [](double volts) { return volts + 0.1; });
    s.expect("DC (worst mean of any dot)", Reported::anywhere);
    s.stream.change_volts(pin, s.middle, s.middle + 2, [](double volts) { return volts + 0.1; });
    s.expect("DC 10 s (the same over any ten seconds)", Reported::anywhere);
    if (s.sheet.psig_volts == 0) return;
    s.scale("PSIG", s.edge - s.line / 8, s.middle, 0.88);
    s.expect("Vpsig (PSIG amplitude in precharge)");
    s.mirror("PSIG", s.edge - s.line / 8, s.middle);
    s.expect("PSIG polarity (steady, and right for the row)");
}

void plant_common_faults(SpoiledStream& s) {
    plant_clock_faults(s);
    plant_raster_faults(s);
    plant_voltage_faults(s);
}

/// The once-a-field pulse of `pin` is under way at `during`, and `black_pins` carry its black.
void plant_field_pulse_faults(SpoiledStream& s, const std::string& pin, Sample during,
                              const Words& black_pins) {
    const auto [rise, fall] = s.pulse(pin, during);
    s.remove_pulse(pin, during);
    s.expect("field pulse (one in every field)", Reported::anywhere);
    for (const std::string& black : black_pins) s.scale(black, rise, fall, 0.8);
    s.expect("VpsigBK (black in the field pulse)", Reported::anywhere);
    for (const std::string& black : black_pins) s.mirror(black, rise - 40, fall + 1);
    s.expect("black polarity (steady, and alternating by field)", Reported::anywhere);
}

void plant_acx_pulse_faults(SpoiledStream& s) {
    s.move_pulse("EN", s.edge, 0, 160, false);
    s.expect("twEn (EN width)");
    s.move_pulse("EN", s.edge, -160, -160, false);
    s.expect("tdEn (EN fall to VCK)");
    s.move_pulse("WIDE", s.edge, 0, 400);
    s.expect("twhWide (WIDE width)");
    s.move_pulse("WIDE", s.edge, 240, 240);
    s.expect("tdhWide (WIDE start to VCK)");
}

TEST_CASE("every row of the acx302ak's report fails on a fault of its own") {
    const Scratch scratch;
    SpoiledStream s("acx302ak", true);
    plant_common_faults(s);
    plant_acx_pulse_faults(s);
    const Sample during = s.vst - 10 * s.line;
    plant_field_pulse_faults(s, "WIDE", during, {"PSIG"});
    s.move_pulse("WIDE", during, 6000, 0);
    s.expect("twvWide (WIDE (V) width)", Reported::anywhere);
    const Sample fall = s.pulse("WIDE", during).second;
    s.move_pulse("EN", fall, 0, -8000, false);
    s.expect("tov1Wide (WIDE (V) end to EN rise)", Reported::anywhere);
    s.move_pulse("EN", fall, 8000, 0, false);
    s.expect("tov2Wide (EN fall to WIDE (V) end)", Reported::anywhere);
    s.expect_every_row_has_failed();
}

TEST_CASE("every row of the acx306ak's report fails on a fault of its own") {
    const Scratch scratch;
    SpoiledStream s("acx306ak", false);
    plant_common_faults(s);
    plant_acx_pulse_faults(s);
    s.expect_every_row_has_failed();
    CHECK(shell("paneldrive check bad.raw").status == 1);
}

TEST_CASE("every row of the lcx026ale's report fails on a fault of its own") {
    const Scratch scratch;
    SpoiledStream s("lcx026ale", false);
    plant_common_faults(s);
    s.move_pulse("ENB", s.edge, 120, 0, false);
    s.expect("twEnb (ENB width)");
    s.move_pulse("ENB", s.edge, 120, 120, false);
    s.expect("tdEnb (VCK to ENB rise)");
    s.move_pulse("PCG", s.edge, 0, 120);
    s.expect("twPcg (PCG width)");
    s.move_pulse("PCG", s.edge, 120, 120);
    s.expect("toVck (PCG start to VCK)");
    const Sample before_blk = s.vst - 5 * s.line;
    plant_field_pulse_faults(s, "BLK", before_blk, {"PSIG"});
    s.move_pulse("BLK", before_blk, 1500, 0);
    s.expect("twBlk (BLK width)", Reported::anywhere);
    s.move_pulse("BLK", before_blk, 0, -1500);
    s.expect("toVst (BLK end to VST)", Reported::anywhere);
    const Sample rise = s.pulse("BLK", before_blk).first;
    s.stream.set_level("PCG", rise + 100, rise + 110, false);
    s.expect("field pulse (one in every field)", Reported::anywhere);
    s.invert("MODE2", 0, s.stream.samples);
    s.expect("static pins (steady, and right for the mode)", Reported::anywhere);
    s.expect_every_row_has_failed();
}

TEST_CASE("every row of the lcx027akb's report fails on a fault of its own") {
    const Scratch scratch;
    SpoiledStream s("lcx027akb", true);
    plant_common_faults(s);
    s.invert("EN", s.edge - 4, s.edge);
    s.expect("tdVck (EN fall to VCK)");
    s.invert("EN", s.edge, s.edge + 4);
    s.expect("tdVck (VCK to EN rise)");
    s.move_pulse("CLR", s.edge, 180, 0);
    s.expect("twClr (CLR width)");
    s.move_pulse("CLR", s.edge, 180, 180);
    s.expect("thVck (VCK to CLR end)");
    s.move_pulse("CLR", s.edge, 0, -180);
    s.expect("toHst (CLR end to HST)");
    const Sample during = s.vst - 10 * s.line;
    plant_field_pulse_faults(s, "BLK", during, s.sheet.video);
    s.move_pulse("BLK", during, 20'000, 0);
    s.expect("twBlk (BLK width)", Reported::anywhere);
    s.move_pulse("BLK", during, 0, 180);
    s.expect("toClr (BLK end to CLR end)", Reported::anywhere);
    s.scale("RED", s.middle, s.middle + 2, 0.2);
    s.expect("VsigL (amplitude of the whitest dot)");
    s.expect_every_row_has_failed();
}

TEST_CASE("the rows that hold several rules fail on each") {
    const Scratch scratch;
    SpoiledStream s("acx306ak", false);
    const std::string rows = "rows (each written once and whole)";
    s.remove_pulse("EN", s.edge, false);
    s.expect("line pulses (none missing, none doubled)");
    s.invert("VCK", s.edge, s.edge + s.line);
    s.expect(rows, Reported::anywhere);
    s.invert("HST", s.middle, s.middle + 4);
    s.expect(rows);
    s.invert("EN", s.middle, s.middle + 8);
    s.expect(rows);
    s.stream.bytes.assign(s.stream.bytes.size(), '\0');
    s.expect("field (VST to VST)", Reported::anywhere);
    s.mirror("BLUE", s.edge, s.edge + s.line - 8);
    s.expect("polarity (BLUE by row and by field)");
    for (const std::string& pin : s.stream.analog) s.mirror(pin, s.vst, s.vst + 240 * s.line);
    s.expect("polarity (GREEN by row and by field)", Reported::anywhere);
    s.stream.bytes.resize(263 * s.line * 10);
    s.expect("seam (the start can follow the end)", Reported::anywhere);
    must("head -c -20 s.raw > bad.raw; cp s.raw.json bad.raw.json");
    check_says(join(check("bad.raw").violations), {"its description says"});
}

TEST_CASE("the JSON report has the verdict, the symbols and the limits") {
    const Scratch scratch;
    pattern("white", options_for("acx306ak"));
    check_says(must("paneldrive check --json s.raw"),
               {"\"ok\": true", R"("symbol": "tdHst")", "\"min\": 300.0"});
}

}  // namespace
}  // namespace paneldrive::test
