#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// What happens between the first VST and the next, counted from the pins alone.
struct FieldCount {
    int written_rows = 0;   ///< HST pulses while EN is high and the picture is white
    int dropped_lines = 0;  ///< HST pulses while EN is low, between the first and the last of those
    int edges_before = 0;   ///< of VCK, from edge 0 to the one that selects the first white row
};

FieldCount count_field(const RawStream& stream) {
    const std::vector<Sample> vst = stream.edges("VST", 1);
    const std::vector<Sample> vck = stream.edges("VCK");
    const Sample line = stream.samples / stream.raster->lines_a_pair;
    FieldCount count;
    int dropped = 0;
    for (const Sample hst : stream.edges("HST", 1)) {
        if (hst < vst[0] || hst > vst[1]) continue;
        if (!stream.level("EN", hst)) ++dropped;
        const double volts = stream.volts("GREEN", hst + line / 2) - stream.raster->sheet->centre_volts;
        if (!stream.level("EN", hst) || std::abs(volts) > 1) continue;
        if (count.written_rows++ == 0) {
            count.edges_before =
                static_cast<int>(std::ranges::upper_bound(vck, hst) - std::ranges::upper_bound(vck, vst[0])) -
                1;
            dropped = 0;
        }
        count.dropped_lines = dropped;
    }
    return count;
}

TEST_CASE("fast and skipped bands leave a standard field time for all of the pulse elimination") {
    const Scratch scratch;
    for (const auto& [panel, mode, bands, rows] : {std::tuple("acx302ak", "ntsc", "fast", 171),
                                                   {"acx302ak", "ntsc", "skipped", 171},
                                                   {"acx302ak", "pal", "fast", 171},
                                                   {"lcx027akb", "ntsc", "fast", 169},
                                                   {"lcx027akb", "pal", "skipped", 169}}) {
        StreamOptions options = options_for(panel, mode);
        options.wide = true;
        options.vertical = "drop";
        options.set = {std::string("wide.bands=") + bands};
        INFO(options.panel, " ", options.mode, " ", options.set[0]);
        std::string said;
        pattern("white", options, listening(said));
        CHECK(!has(said, "dropped lines"));
        const RawStream stream;
        const FieldCount count = count_field(stream);
        CHECK(count.written_rows == rows);
        const int after_wide =
            (rows - 1) + (rows - 1) / 3;  // one line in four, and in PAL one in seven before that
        CHECK(count.dropped_lines == after_wide + (options.mode == "pal" ? after_wide / 6 : 0) - (rows - 1));
        CHECK(count.edges_before ==
              1 + (options.set[0].ends_with("fast") ? (stream.raster->rows - rows) / 2 : 0));
        const CheckResult result = check("s.raw");
        CHECK_MESSAGE((result.ok() && !has(result.table, "Not judged")), result.table);
        must("paneldrive preview -q -y s.raw -o p.png");
        const Rgb picture("p.png");
        for (const double down : {0.01, 0.11, 0.14, 0.86, 0.89, 0.99})
            CHECK(picture.at(0.5, down)[1] == (down > 0.125 && down < 0.875 ? 255 : 0));
    }
}

TEST_CASE(
    "quick VCK edges are a fault with the gates open, when too quick, or on a panel that scans its bands") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx027akb", "ntsc");
    options.wide = true;
    options.set = {"wide.bands=fast"};
    pattern("white", options);
    CHECK(!check("s.raw", {.set = {"wide.bands=scanned"}}).ok());
    check_says(check("s.raw", {.set = {"wide.fast_step_ns=2000"}}).violations.at(0), {"band step (", "ns;"});
    RawStream stream;
    stream.set_level("EN", 0, stream.samples, true);
    stream.save("open.raw");
    check_says(check("open.raw").violations.at(0), {"band step (", "the gates are open"});
}

TEST_CASE("on the lcx027akb EN falls at a real VCK edge, and check measures against that edge") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx027akb", "pal");
    options.vertical = "drop";
    pattern("bars", options);
    const RawStream stream;
    const std::vector<Sample> vck = stream.edges("VCK");
    CHECK(stream.edges("EN", -1).size() == 2 * ((225 - 1) / 6));
    for (const Sample fall : stream.edges("EN", -1)) CHECK(std::ranges::binary_search(vck, fall));
    for (const Sample rise : stream.edges("EN", 1)) CHECK(!std::ranges::binary_search(vck, rise));

    options.set = {"scan.vck_on_dropped_line=held"};
    pattern("bars", options);
    check_says(check("s.raw", {.panel = "lcx027akb"}).violations.at(0),
               {"tdVck (EN fall to VCK)", "64000 ns"});

    options.panel = "acx302ak";
    options.set = {"scan.vck_on_dropped_line=stepped"};
    pattern("bars", options);
    CHECK(check("s.raw").ok());
    CHECK(!check("s.raw", {.panel = "acx302ak"}).ok());
}

TEST_CASE("com-flicker inverts by field alone, and only its description makes that right") {
    const Scratch scratch;
    for (const char* panel : {"acx306ak", "lcx026ale"}) {
        pattern("com-flicker", options_for(panel, "ntsc"));
        const RawStream stream;
        for (const int field : {0, 1}) {
            CHECK(std::ranges::all_of(stream.dots(field), [&](const Dot& dot) {
                const double v50_volts = stream.raster->sheet->vt[1][1];
                return dot.x < 0 || dot.x > stream.raster->dots ||
                       std::abs(dot.volts - (field == 0 ? v50_volts : -v50_volts)) < 0.001;
            }));
        }
        CHECK(check("s.raw").ok());
        CHECK(shell(fmt::format("paneldrive check - -p {} -m ntsc < s.raw", panel)).status == 1);
        must(fmt::format("paneldrive pattern flicker -q -y -p {} -m ntsc -o rows.raw", panel));
        check_says(check("rows.raw", {.description = "s.raw.json"}).violations.at(0),
                   {"lacks the polarity of the row before"});
    }
}

}  // namespace
}  // namespace paneldrive::test
