#include <cmath>

#include "base/words.hpp"
#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// A right stream of four fields, and ways to spoil one place in its third.
class Victim {
public:
    explicit Victim(
        const std::string& panel, const std::function<void(StreamOptions&)>& adjust = [](StreamOptions&) {})
        : stream(make(panel, adjust)), clean_(stream) {
        vst = clean_.edges("VST", 1).at(2);
        const std::vector<Sample> vck = clean_.edges("VCK");
        edge = std::ranges::upper_bound(vck, vst)[line_number];
        line = std::ranges::upper_bound(vck, vst)[line_number + 1] - edge;
    }

    [[nodiscard]] Sample samples(double ns) const {
        return std::llround(std::ceil(ns * clean_.rate_hz / 1e9));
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

    void mirror(const std::string& pin, Sample from, Sample to) {
        stream.change_volts(pin, from, to,
                            [&](double volts) { return 2 * clean_.raster->sheet->centre_volts - volts; });
    }

    /// Checks that the stream now fails on `symbol`, at the planted line if `located`, and mends it.
    void expect(const std::string& symbol, bool located = true) {
        std::filesystem::remove("bad.raw");
        stream.save("bad.raw");
        const Words violations = check("bad.raw").violations;
        const auto found = std::ranges::find_if(
            violations, [&](const std::string& text) { return text.starts_with(symbol); });
        REQUIRE_MESSAGE(found != violations.end(), clean_.raster->title(), ": no ", symbol,
                        " among: ", join(violations, " | "));
        if (located) check_says(*found, {fmt::format("field 2, line {},", line_number)});
        stream = clean_;
    }

    RawStream stream;
    Sample vst = 0;
    Sample edge = 0;
    Sample line = 0;

private:
    static constexpr int line_number = 100;

    static RawStream make(const std::string& panel, const std::function<void(StreamOptions&)>& adjust) {
        StreamOptions options = options_for(panel);
        options.fields = 4;
        adjust(options);
        pattern("grey", options);
        REQUIRE(check("s.raw").ok());
        return RawStream();
    }

    RawStream clean_;
};

void in_16_9(StreamOptions& options) {
    options.wide = true;
}

TEST_CASE("one pulse outside its window fails, by symbol, field and line") {
    const Scratch scratch;
    Victim v("acx302ak");
    v.move_pulse("HST", v.edge, 80, 0);
    v.expect("tdHst");
    v.move_pulse("HST", v.edge, 0, 80);
    v.expect("thHst");
    v.move_pulse("EN", v.edge, 0, 160, false);
    v.expect("twEn");
    v.move_pulse("EN", v.edge, 160, 160, false);
    v.expect("tdEn");
    v.move_pulse("WIDE", v.edge, 0, 400);
    v.expect("twhWide");
    v.move_pulse("WIDE", v.edge, 240, 240);
    v.expect("tdhWide");
    v.move_pulse("VST", v.vst, 2100, 0);
    v.expect("tdVst", false);
    v.move_pulse("VST", v.vst, 0, 2100);
    v.expect("thVst", false);
    CHECK(shell("paneldrive check bad.raw").status == 1);
}

TEST_CASE("so do the windows that only the LCX panels have") {
    const Scratch scratch;
    Victim delta("lcx027akb", in_16_9);
    delta.move_pulse("CLR", delta.edge, 180, 180);
    delta.expect("thVck");
    delta.move_pulse("CLR", delta.edge, 0, -200);
    delta.expect("toHst");
    delta.move_pulse("BLK", delta.vst - 10 * delta.line, 0, 180);
    delta.expect("toClr", false);
    delta.move_pulse("BLK", delta.vst - 10 * delta.line, 20'000, 0);
    delta.expect("twBlk", false);
    delta.invert("EN", delta.edge + 20, delta.edge + 22);
    delta.expect("tdVck");

    Victim mono("lcx026ale");
    mono.move_pulse("ENB", mono.edge, 120, 120, false);
    mono.expect("tdEnb");
    mono.move_pulse("PCG", mono.edge, 120, 120);
    mono.expect("toVck");
    const Sample before_blk = mono.vst - 5 * mono.line;
    mono.move_pulse("BLK", before_blk, 0, -1500);
    mono.expect("toVst", false);
    mono.remove_pulse("BLK", before_blk);
    mono.expect("field pulse", false);
    const auto [rise, fall] = mono.pulse("BLK", before_blk);
    mono.stream.set_level("PCG", rise + 100, rise + 110, false);
    mono.expect("field pulse", false);
    mono.mirror("PSIG", rise - 40, fall + 1);
    mono.expect("black polarity", false);
    mono.invert("MODE2", 0, mono.stream.samples);
    mono.expect("static pins", false);
}

TEST_CASE("and those of the acx302ak's 16:9 pulse") {
    const Scratch scratch;
    Victim v("acx302ak", in_16_9);
    const auto [rise, fall] = v.pulse("WIDE", v.vst - 10 * v.line);
    v.stream.set_level("WIDE", rise, rise + v.samples(6000), false);
    v.expect("twvWide", false);
    v.move_pulse("EN", fall, 0, -8000, false);
    v.expect("tov1Wide", false);
    v.move_pulse("EN", fall, 8000, 0, false);
    v.expect("tov2Wide", false);
    v.stream.change_volts("PSIG", rise, fall, [](double volts) { return volts > 5.5 ? 8 : 3; });
    v.expect("VpsigBK", false);
}

TEST_CASE("missing pulses, glitches and wrong clock phases fail") {
    const Scratch scratch;
    Victim v("acx306ak");
    const Sample middle = v.edge + v.line / 2;
    v.remove_pulse("EN", v.edge, false);
    v.expect("line pulses");
    v.remove_pulse("WIDE", v.edge);
    v.expect("line pulses");
    v.remove_pulse("HST", v.edge);
    v.expect("rows");
    v.remove_pulse("VST", v.vst);
    v.expect("field", false);
    v.invert("VCK", v.edge, v.edge + v.line);
    v.expect("rows", false);
    v.invert("VCK", middle, middle + 1);
    v.expect("line");
    v.invert("HST", middle, middle + 4);
    v.expect("rows");
    v.invert("EN", middle, middle + 8);
    v.expect("rows");
    v.invert("HCK2", middle, middle + 1);
    v.expect("to1Hck");
    v.invert("RGT", middle, middle + 1);
    v.expect("static pins");
    for (const char* clock : {"HCK1", "HCK2"}) v.invert(clock, middle, middle + 1);
    v.expect("HCK glitch");
    for (const char* clock : {"HCK1", "HCK2"}) v.remove_pulse(clock, middle, clock[3] == '1');
    v.expect("HCK duty");
    for (const char* clock : {"HCK1", "HCK2"}) v.invert(clock, 0, v.stream.samples);
    v.expect("HCK phase", false);
    v.invert("VCK", 0, v.stream.samples);
    v.expect("VCK phase", false);
    v.stream.bytes.assign(v.stream.bytes.size(), '\0');
    v.expect("field", false);
}

TEST_CASE("wrong voltages, polarity and DC fail") {
    const Scratch scratch;
    Victim v("acx306ak");
    const Sample middle = v.edge + v.line / 2;
    v.mirror("BLUE", v.edge, v.edge + v.line - 8);
    v.expect("polarity (BLUE");
    v.mirror("RED", middle, middle + 2);
    v.expect("polarity (RED");
    v.mirror("PSIG", v.edge - 4, middle);
    v.expect("PSIG polarity");
    v.stream.change_volts("PSIG", v.edge, middle, [](double volts) { return volts + 0.3; });
    v.expect("Vpsig");
    for (const char* pin : {"RED", "GREEN", "BLUE", "PSIG"}) v.mirror(pin, v.vst, v.vst + 250 * v.line);
    v.expect("polarity (GREEN", false);
    v.stream.change_volts("GREEN", middle, middle + 2, [](double volts) { return volts + 0.1; });
    v.expect("DC", false);
    v.stream.change_volts("RED", 0, v.stream.samples, [](double volts) { return volts + 0.3; });
    v.expect("VVC", false);

    // Full scale is the panel's limit, so only a description with another scale can pass it.
    must(
        R"(sed 's/"volts_per_code": 0.000137/"volts_per_code": 0.000160/' s.raw.json > bad.raw.json; cp s.raw bad.raw)");
    check_says(check("bad.raw").violations.at(0), {"Vsig (RED range)"});
}

TEST_CASE("a stream that cannot loop fails at the seam") {
    const Scratch scratch;
    Victim v("acx306ak");
    v.stream.bytes.resize((525 + 263) * v.line * 10);
    v.expect("seam", false);
    v.stream.bytes.resize(v.stream.bytes.size() - 10 * (v.line - 10));
    v.expect("seam", false);
    must("head -c -20 s.raw > bad.raw; cp s.raw.json bad.raw.json");
    check_says(join(check("bad.raw").violations), {"its description says"});
}

TEST_CASE("the DC that moving pictures leave is a figure, not a failure") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i \"color=s=64x48:r=50:d=0.08,geq=lum='if(mod(N,2),235,16)':cb=128:cr=128\" -c:v ffv1 "
        "flash.mkv");
    convert("flash.mkv", options_for("acx306ak"));
    check_says(must("paneldrive check s.raw | grep ^DC"), {"1.750", "figure"});  // (4.0 - 0.5) / 2
    check_says(must("paneldrive check --json s.raw"),
               {"\"ok\": true", R"("symbol": "tdHst")", "\"min\": 300.0"});
}

}  // namespace
}  // namespace paneldrive::test
