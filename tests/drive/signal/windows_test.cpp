#include <algorithm>
#include <cmath>
#include <set>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Measures a stream's edges against the datasheets, round its loop, without the model of the glass.
class EdgeProbe {
public:
    explicit EdgeProbe(const RawStream& stream)
        : stream_(stream), sheet_(*stream.raster->sheet), vck_(stream.edges("VCK")) {
        line_ = stream.samples * 2 / stream.fields / stream.raster->lines_a_pair;
    }

    void check_raster() const {
        CHECK(stream_.samples * 2 == line_ * stream_.fields * stream_.raster->lines_a_pair);
        CHECK(std::abs(stream_.rate_hz / static_cast<double>(line_) / stream_.raster->line_hz - 1) < 0.002);
        CHECK(std::ranges::all_of(vck_, [&](Sample at) { return (at - vck_[0]) % line_ == 0; }));
        CHECK(stream_.edges("VST", 1).size() == stream_.fields);
        for (std::size_t i = 0; i < stream_.raster->mode_pins.size(); ++i) {
            const std::string pin = fmt::format("MODE{}", i + 1);
            CHECK((stream_.edges(pin).empty() &&
                   stream_.level(pin, 0) == (stream_.raster->mode_pins[i] == 'H')));
        }
    }

    void check_clocks() const {
        const std::vector<Sample> hck = stream_.edges("HCK1");
        CHECK((hck == stream_.edges("HCK2") && stream_.level("HCK1", 0) != stream_.level("HCK2", 0)));
        const auto direction = [&](bool vertical, const char* pin) {
            const bool reversed = std::ranges::count(stream_.logic, pin) > 0 && !stream_.level(pin, 0);
            return stream_.raster->first_edge_rises(vertical, reversed) ? 1 : -1;
        };
        const std::vector<Sample> starts =
            check_start("HST", "HCK1", direction(false, "RGT"), sheet_.hst_setup, sheet_.hst_hold);
        check_start("VST", "VCK", direction(true, "DWN"), sheet_.vst_setup, sheet_.vst_hold);
        const Sample half = after(hck, starts[0]) - starts[0];
        CHECK(std::abs(0.5e9 / stream_.ns(half) / sheet_.hck_hz - 1) <= 0.1);
        CHECK(std::ranges::all_of(hck, [&](Sample at) { return after(hck, at) - at >= half; }));
        const int edges = stream_.raster->groups + 4;  // the lead, and three beyond the last group
        CHECK(std::ranges::all_of(starts, [&](Sample at) {
            return std::ranges::lower_bound(hck, at)[edges] == at + edges * half;
        }));

        // The 1.5-dot shift in time. Edge 1 selects row 0.
        const Sample row_0 = after(vck_, after(vck_, stream_.edges("VST", 1)[0]));
        const Sample later = after(starts, row_0 + line_) - line_ - after(starts, row_0);
        const bool flipped =
            !stream_.level("RGT", 0) != (sheet_.name.starts_with("acx") && !stream_.level("DWN", 0));
        CHECK(std::abs(static_cast<double>(later) -
                       (sheet_.delta() ? static_cast<double>(half) / (flipped ? -2 : 2) : 0)) <= 0.5);
    }

    void check_line_pulses() const {
        const auto enable = pulses(sheet_.enable, false, false);
        CHECK(std::ssize(enable) >=
              (sheet_.enable_width.max > 0 ? stream_.fields * stream_.raster->rows * 3 / 4 : 0));
        check_pulses("enable", enable, sheet_.enable_fall, sheet_.enable_rise, sheet_.enable_width);
        const auto precharge = pulses(sheet_.precharge, true, false);
        REQUIRE(std::ssize(precharge) >= stream_.fields * stream_.raster->rows);
        check_pulses("precharge", precharge, sheet_.precharge_rise, sheet_.precharge_fall,
                     sheet_.precharge_width);
        const std::vector<Sample> hst = stream_.edges("HST", 1);
        if (sheet_.name == "lcx027akb")
            check_all("toHst", precharge, {1850, 2050},
                      [&](Span pulse) { return after(hst, pulse.second) - pulse.second; });
        if (sheet_.psig_volts == 0) return;
        const Sample vst = stream_.edges("VST", 1)[0];
        CHECK(std::ranges::all_of(precharge, [&](Span pulse) {
            const double row_volts =
                stream_.volts(sheet_.video[0], after(hst, pulse.second)) - sheet_.centre_volts;
            return pulse.first < vst || std::abs(stream_.volts("PSIG", pulse.first) - sheet_.centre_volts -
                                                 std::copysign(sheet_.psig_volts, row_volts)) < 0.001;
        }));
    }

    void check_field_pulse(bool wide) const {
        const std::string pin = sheet_.name == "acx302ak" ? "WIDE" : "BLK";
        const bool expected = wide || sheet_.name == "lcx026ale";
        const auto found = pulses(sheet_.name == "acx306ak" ? "WIDE" : pin, true, true);
        REQUIRE(std::ssize(found) == (expected ? stream_.fields : 0));
        const auto until = [&](const std::string& other, int direction) {
            return [this, edges = stream_.edges(other, direction)](Span pulse) {
                return after(edges, pulse.second) - pulse.second;
            };
        };
        const auto width = [](Span pulse) { return pulse.second - pulse.first; };
        if (sheet_.name == "acx302ak") check_all("twvWide", found, {1'928'000, 1'938'000}, width);
        if (sheet_.name == "lcx027akb") check_all("twBlk", found, {999'000, 1'001'000}, width);
        if (sheet_.name == "lcx027akb") check_all("toClr", found, {600, 800}, until("CLR", -1));
        if (sheet_.name == "lcx026ale") check_all("twBlk", found, {20'000, 22'000}, width);
        if (sheet_.name == "lcx026ale") check_all("toVst", found, {32'000, 34'000}, until("VST", 1));
        double sign = 0;
        for (const auto& [rise, fall] : found) {
            const std::string black = sheet_.psig_volts > 0 ? "PSIG" : "GREEN";
            const double volts = stream_.volts(black, rise) - sheet_.centre_volts;
            CHECK((std::abs(std::abs(volts) - sheet_.black_volts) < 0.001 && volts * sign <= 0));
            sign = volts;
            bool steady = true;
            for (Sample at = rise; at < fall; ++at)
                steady = steady && stream_.volts(black, at) == stream_.volts(black, rise) &&
                         (pin == "WIDE" || wide || stream_.level("PCG", at));
            for (Sample at = fall; pin == "WIDE" && stream_.ns(at - fall) <= 25'000; ++at)
                steady = steady && !stream_.level("EN", at) && !stream_.level("EN", 2 * fall - at);
            CHECK(steady);
        }
    }

private:
    using Span = std::pair<Sample, Sample>;

    [[nodiscard]] Sample after(const std::vector<Sample>& edges, Sample at) const {
        return next_after(edges, at, stream_.samples);
    }

    /// The short pulses of a line, or the long ones.
    [[nodiscard]] std::vector<Span> pulses(const std::string& pin, bool high, bool long_ones) const {
        const std::vector<Sample> ends = stream_.edges(pin, high ? -1 : 1);
        std::vector<Span> found;
        for (const Sample start : stream_.edges(pin, high ? 1 : -1)) {
            if ((stream_.ns(after(ends, start) - start) > 15'000) == long_ones)
                found.emplace_back(start, after(ends, start));
        }
        return found;
    }

    void check_all(const std::string& what, const std::vector<Span>& spans, Limits limits,
                   const std::function<Sample(Span)>& measure) const {
        std::set<Sample> values;
        for (const Span& span : spans) values.insert(measure(span));
        for (const Sample value : limits.min == limits.max ? std::set<Sample>() : values) {
            CHECK_MESSAGE((stream_.ns(value) >= limits.min - 1e-6 && stream_.ns(value) <= limits.max + 1e-6),
                          what, " is ", stream_.ns(value), " ns");
        }
    }

    void check_pulses(const std::string& what, const std::vector<Span>& spans, Limits start, Limits end,
                      Limits width) const {
        const auto from_edge = [&](Sample at) {
            return (at - vck_[0] + line_ + line_ / 2) % line_ - line_ / 2;
        };
        check_all(what + " start", spans, start, [&](Span pulse) { return from_edge(pulse.first); });
        check_all(what + " end", spans, end, [&](Span pulse) { return from_edge(pulse.second); });
        check_all(what + " width", spans, width, [](Span pulse) { return pulse.second - pulse.first; });
    }

    /// Returns edge 0 of each pulse.
    std::vector<Sample> check_start(const std::string& pin, const std::string& clock, int direction,
                                    Limits setup, Limits hold) const {
        const std::vector<Sample> firsts = stream_.edges(clock, direction);
        const std::vector<Sample> seconds = stream_.edges(clock, -direction);
        const auto spans = pulses(pin, true, pin == "VST");
        REQUIRE(spans.size() == stream_.edges(pin, 1).size());
        check_all(pin + " set-up", spans, setup,
                  [&](Span pulse) { return after(firsts, pulse.first) - pulse.first; });
        check_all(pin + " hold", spans, hold,
                  [&](Span pulse) { return pulse.second - after(seconds, after(firsts, pulse.first)); });
        std::vector<Sample> starts(spans.size());
        std::ranges::transform(spans, starts.begin(), [&](Span pulse) { return after(firsts, pulse.first); });
        return starts;
    }

    const RawStream& stream_;
    const Sheet& sheet_;
    std::vector<Sample> vck_;
    Sample line_ = 0;
};

void prove_windows(const StreamOptions& options) {
    INFO(options.panel, " ", options.mode, " ", options.rate_hz.value_or(0), " ", options.scan_h, " ",
         options.scan_v, " ", options.vertical);
    pattern("bars", options);
    const RawStream stream;
    const EdgeProbe probe(stream);
    probe.check_raster();
    probe.check_clocks();
    probe.check_line_pulses();
    probe.check_field_pulse(options.wide);
    const std::vector<Dot> first = stream.dots(0);
    const std::vector<Dot> second = stream.dots(1);
    const auto row_sign = [&](const Dot& dot) {
        return (dot.row - first[0].row) % 2 == 0 ? first[0].volts : -first[0].volts;
    };
    CHECK(std::ranges::all_of(first, [&](const Dot& dot) { return dot.volts * row_sign(dot) > 0; }));
    CHECK(std::ranges::equal(first, second,
                             [](const Dot& a, const Dot& b) { return std::abs(a.volts + b.volts) < 1e-9; }));
    const CheckResult result = check("s.raw");
    CHECK_MESSAGE(result.ok(), result.table);
    CHECK(!has(result.table, "Not judged"));
}

TEST_CASE("every mode meets every window and leaves no DC, in each scan direction") {
    const Scratch scratch;
    for (const Raster& raster : all_rasters()) {
        prove_windows(options_for(raster.sheet->name, raster.mode));
        StreamOptions options = options_for(raster.sheet->name, raster.mode);
        options.scan_h = raster.mode == "pal" && raster.sheet->name != "lcx027akb" ? "right" : "left";
        options.scan_v = raster.mode == "ntsc" || raster.sheet->name == "lcx027akb" ? "down" : "up";
        prove_windows(options);
    }
}

TEST_CASE("and at the instruments' rates") {
    const Scratch scratch;
    for (const auto& [panel, mode] :
         {std::pair("acx302ak", "ntsc"), {"acx306ak", "pal"}, {"lcx027akb", "ntsc"}, {"lcx026ale", "svga"}}) {
        for (const std::int64_t mhz : {25, 36, 50, 100, 125}) {
            StreamOptions options = options_for(panel, mode);
            options.rate_hz = mhz * 1'000'000;
            if (mhz >= 50 || options.mode != "svga") prove_windows(options);
        }
    }
}

TEST_CASE("and in 16:9, with and without pulse elimination") {
    const Scratch scratch;
    for (const char* panel : {"acx302ak", "lcx027akb"}) {
        for (const char* mode : {"ntsc", "pal"}) {
            for (const char* vertical : {"resample", "drop"}) {
                StreamOptions options = options_for(panel, mode);
                options.wide = true;
                options.vertical = vertical;
                prove_windows(options);
            }
        }
    }
}

/// The lines among a field's rows on which VCK is held. The gates must be off all through each.
int held_lines(const RawStream& stream) {
    const std::vector<Sample> vck = stream.edges("VCK");
    const Sample line = stream.samples / stream.raster->lines_a_pair;
    const auto row_0 = std::ranges::upper_bound(vck, stream.edges("VST", 1)[0]) + 1;
    int held = 0;
    // The row is written on the first line after its edge, but on the lcx027akb on the last before the next.
    const bool writes_last = stream.raster->sheet->name == "lcx027akb";
    for (auto edge = row_0; edge < row_0 + stream.raster->rows; ++edge) {
        const Sample written = writes_last ? edge[1] - line : *edge;
        bool off = true;
        for (Sample at = *edge; at < edge[1]; ++at)
            off = off && ((at >= written && at < written + line) || !stream.level("EN", at));
        CHECK((off && stream.level("EN", written + line / 2)));
        held += static_cast<int>((edge[1] - *edge) / line) - 1;
    }
    return held;
}

TEST_CASE(
    "pulse elimination holds VCK with the gates off: 1 line in 7 for PAL, and 1 in 4 for 16:9 where there is "
    "time") {
    const Scratch scratch;
    for (const char* panel : {"acx302ak", "acx306ak", "lcx027akb"}) {
        StreamOptions options = options_for(panel, "pal");
        options.vertical = "drop";
        prove_windows(options);
        const RawStream stream;
        CHECK(held_lines(stream) == (stream.raster->rows - 1) / 6);
    }
    StreamOptions options = options_for("acx302ak", "ntsc");
    options.vertical = "drop";
    options.wide = true;
    std::string said;
    pattern("bars", options, listening(said));
    check_says(said, {"of the 56 dropped lines", "field_lines=[318]"});
    options.set = {"modes.ntsc.field_lines=[318]"};
    pattern("bars", options);
    CHECK(check("s.raw").ok());
    RawStream stream;
    Raster longer = *stream.raster;
    longer.lines_a_pair = 2 * 318;
    stream.raster = &longer;
    CHECK(held_lines(stream) == (171 - 1) / 3);
}

TEST_CASE("a group is steady around its edge, and --video-delay moves only the video") {
    const Scratch scratch;
    StreamOptions options = options_for("acx302ak");
    options.rate_hz = 50'000'000;
    pattern("zoneplate", options);
    const RawStream plain;
    int unsteady = 0;
    for (const Sample edge : plain.edges("HCK1")) {
        const bool in_blanking = std::abs(std::abs(plain.volts("RED", edge) - 5.5) - 4) < 0.001;
        unsteady += !in_blanking && plain.word(edge - 4, 0) != plain.word(edge + 3, 0) ? 1 : 0;
    }
    CHECK(unsteady == 0);
    options.video_delay_ns = 40;
    pattern("zoneplate", options);
    const RawStream delayed;
    int wrong = 0;
    for (Sample at = 0; at < plain.samples; ++at) {
        for (std::size_t channel = 0; channel < 5; ++channel)
            wrong += delayed.word(at, channel) != plain.word(channel < 3 ? at - 2 : at, channel) ? 1 : 0;
    }
    CHECK(wrong == 0);
    options.video_delay_ns = 4900;
    options.panel = "lcx026ale";
    check_says(error_of([&] { pattern("bars", options); }), {"video delay", "allows"});
}

TEST_CASE("delay lines carry one signal: SIG1 five dots late down to SIG6, and the reverse in left scan") {
    const Scratch scratch;
    for (const bool left : {false, true}) {
        StreamOptions options = options_for("lcx026ale", "svga");
        options.phase = "delay";
        options.scan_h = left ? "left" : "right";
        pattern("zoneplate", options);
        const RawStream stream;
        const Sample start = stream.edges("HST", 1)[100];
        int wrong = 0;
        for (Sample at = start; at < start + 830; ++at) {
            for (int k = 0; k < 6; ++k)
                wrong += stream.word(at + (left ? k : 5 - k), k) != stream.word(at, left ? 0 : 5) ? 1 : 0;
        }
        CHECK(wrong == 0);
        CHECK(stream.word(start + 100, 0) != stream.word(start + 101, 0));
    }
}

}  // namespace
}  // namespace paneldrive::test
