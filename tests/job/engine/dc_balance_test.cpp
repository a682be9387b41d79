#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

constexpr double dc_limit_volts = 0.02;
constexpr std::size_t pal_fields_in_ten_seconds = 500;

/// For each field, the volts from VVC at every sample of one line of the picture.
using LineHistory = std::vector<std::vector<double>>;

/// Takes GREEN of the acx306ak in PAL through a sink, and keeps one line of each field. A row is on the same
/// line in both fields of a pair, so a sample is always the same dot. It uses nothing of the model of the
/// glass.
LineHistory green_history(const std::string& clip, StreamOptions options, std::string* said = nullptr) {
    constexpr std::int64_t kept_line = 100;
    options.panel = "acx306ak";
    options.mode = "pal";
    options.pins = {"GREEN"};
    options.fit = "stretch";
    RecordLayout layout;
    LineHistory history;
    std::int64_t first_sample = 0;
    options.sink.start = [&](const RecordLayout& given) { layout = given; };
    options.sink.write = [&](const RecordBlock& block) {
        const RecordChannel& green = layout.analog[0];
        const std::int64_t line_samples = layout.sample_rate_hz / 15'625;
        for (std::int64_t at = 0; at < static_cast<std::int64_t>(block.records); at += line_samples) {
            if ((first_sample + at) / line_samples % 625 % 313 != kept_line) continue;
            std::vector<double>& line = history.emplace_back();
            for (std::int64_t i = at; i < at + line_samples; ++i) {
                const std::byte* word = block.data + i * layout.record_bytes;
                const int low = std::to_integer<int>(word[0]);
                const int code = green.type == "u8"
                                     ? low
                                     : static_cast<std::int16_t>(low + 256 * std::to_integer<int>(word[1]));
                line.push_back(green.volts_at_zero + code * green.volts_per_code - 6.0);
            }
        }
        first_sample += static_cast<std::int64_t>(block.records);
        return true;
    };
    std::string ignored;
    convert(clip, options, {nullptr, listening(said != nullptr ? *said : ignored).warning});
    return history;
}

/// The worst mean of any sample in the picture over `count` fields, from any first field up to `last_start`.
double worst_mean_volts(const LineHistory& history, std::size_t count, std::size_t last_start) {
    double worst = 0;
    for (std::size_t dot = 40; dot < history[0].size() - 20; dot += 3) {
        double sum = 0;
        for (std::size_t field = 0; field < last_start + count; ++field) {
            sum += history.at(field)[dot] - (field >= count ? history[field - count][dot] : 0);
            if (field + 1 >= count) worst = std::max(worst, std::abs(sum) / static_cast<double>(count));
        }
    }
    return worst;
}

double whole_mean_volts(const LineHistory& history) {
    return worst_mean_volts(history, history.size(), 0);
}

double ten_second_mean_volts(const LineHistory& history) {
    return worst_mean_volts(history, pal_fields_in_ten_seconds, history.size() - pal_fields_in_ten_seconds);
}

/// From the left: a strobe at the field rate, one that changes its phase, black and white noise, a slight
/// flicker of less than an 8-bit step, and a part that changes only between pairs of fields.
void make_hostile_clip(const std::string& name, int seconds) {
    ffmpeg(fmt::format(
        "-f lavfi -i "
        "\"color=s=80x4:r=50:d={},format=gray16le,geq=lum='65535*if(lt(X,16),mod(N,2),if(lt(X,32),mod(N+"
        "floor(N/140),2),"
        "if(lt(X,48),round(random(0)),if(lt(X,64),X/100+mod(N,2)/200,mod(floor(N/2),7)/6))))'\" -c:v ffv1 {}",
        seconds, name));
}

TEST_CASE("no video leaves DC over ten seconds or from its start, and steady dots are untouched") {
    const Scratch scratch;
    make_hostile_clip("hostile.mkv", 12);
    const LineHistory off = green_history("hostile.mkv", {.fields = 150, .dc = "off"});
    CHECK(whole_mean_volts(off) == doctest::Approx((4.0 - 0.5) / 2).epsilon(0.01));
    for (const char* type : {"u8", "s16"}) {
        CAPTURE(type);
        const LineHistory balanced = green_history("hostile.mkv", {.type = type});
        REQUIRE(balanced.size() == 600);
        CHECK(ten_second_mean_volts(balanced) <= dc_limit_volts);
        for (const std::size_t fields : {2, 4, 10, 100, 202, 600})
            CHECK(worst_mean_volts(balanced, fields, 0) <= dc_limit_volts);
        if (type[0] == 'u') continue;
        const std::size_t steady = off[0].size() * 87 / 100;
        for (std::size_t field = 0; field < off.size(); ++field)
            CHECK(balanced[field][steady] == off[field][steady]);
        // The strobe settles at half the light, which is V50 and not the mean of the two voltages.
        CHECK(std::abs(balanced[150][off[0].size() * 18 / 100]) == doctest::Approx(1.9).epsilon(0.015));
    }
}

TEST_CASE("nor does a loop, or a live run") {
    const Scratch scratch;
    make_hostile_clip("hostile.mkv", 3);
    CHECK(ten_second_mean_volts(green_history("hostile.mkv", {.fields = 100, .loops = 6})) <= dc_limit_volts);
    CHECK(whole_mean_volts(green_history("hostile.mkv", {.start_s = 2.8, .fields = 4, .loops = 2})) <=
          dc_limit_volts);
    CHECK(whole_mean_volts(green_history("hostile.mkv", {.fields = 20, .live = true})) <= dc_limit_volts);
}

TEST_CASE("pieces join across restarts; one that is unsafe alone says so, and --dc loop mends it") {
    const Scratch scratch;
    make_hostile_clip("hostile.mkv", 7);
    LineHistory joined;
    for (const auto& [first, fields] : {std::pair(0, 150), {150, 52}, {202, 98}, {300, 50}}) {
        const LineHistory piece = green_history(
            "hostile.mkv", {.start_s = first * 0.02, .fields = fields, .threads = 1 + first % 4});
        joined.insert(joined.end(), piece.begin(), piece.end());
    }
    CHECK((joined == green_history("hostile.mkv", {})));

    std::string said;
    const double piece_volts =
        whole_mean_volts(green_history("hostile.mkv", {.start_s = 4, .fields = 4}, &said));
    CHECK(piece_volts > dc_limit_volts);
    check_says(said, {fmt::format("{:.3f} V", piece_volts), "--dc loop"});
    said.clear();
    CHECK(whole_mean_volts(green_history("hostile.mkv", {.start_s = 4, .fields = 4, .dc = "loop"}, &said)) <=
          dc_limit_volts);
    CHECK(said.empty());
    for (const std::string rig : {"sdg2000x", "m2p-4ch"}) {
        must(
            "paneldrive convert hostile.mkv -q -y -p acx306ak --start 4 --fields 2 --pins GREEN -o rig.raw "
            "--rig " +
            rig);
        CHECK(nlohmann::json::parse(read_file("rig.raw.json")).at("dc") == "loop");
    }
    check_says(error_of([] { green_history("hostile.mkv", {.start_s = 7.5}); }), {"past the end"});
}

TEST_CASE("after two seconds a moving edge advances in every field") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i \"color=s=164x4:r=50:d=3,format=gray,geq=lum='255*lt(X,3*(N-98))'\" -c:v ffv1 wipe.mkv");
    const LineHistory history = green_history("wipe.mkv", {});
    const auto lit_samples = [&](std::size_t field) {  // those brighter than V50
        return std::ranges::count_if(history[field], [](double volts) { return std::abs(volts) < 1.9; });
    };
    for (std::size_t field = 100; field + 1 < history.size(); ++field)
        CHECK(lit_samples(field + 1) > lit_samples(field));
}

TEST_CASE("balance counts a dithered black as the code that it gets, where the nearest is out of range") {
    const Scratch scratch;
    // Black against nearly black. Every tenth pair is bright, and takes the charge back the other way.
    ffmpeg(
        "-f lavfi -i \"color=s=64x4:r=50:d=4,format=gray16le,geq=lum='65535*if(gte(mod(N,20),18),"
        "0.9-0.75*mod(N,2),mod(N,2)*X/1000)'\" -c:v ffv1 dark.mkv");
    // As on the lcx026ale, black is the end of the range: 4.5 V, which is 124.7 steps of this rig.
    const LineHistory history = green_history(
        "dark.mkv",
        {.rig = "ice40", .set = {"video.black_volts=4.5", "video.min_volts=1.5"}, .dither = "on"});
    // The first four seconds may leave one allowance, which docs/dc.md puts at about 0.7 V for a field.
    CHECK(whole_mean_volts(history) <= 0.75 / 200);
}

TEST_CASE("--dc off warns before a pipe gets any video, unless its fields come in equal pairs") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i testsrc=s=64x48:r=25:d=0.08 -c:v ffv1 pairs.mkv");
    const std::string piped = " -p acx306ak --dc off --fields 4 -f dots -o - | wc -c";
    check_says(shell("paneldrive convert $SOURCE/samples/clip.mp4" + piped).err, {"a pipe plays it before"});
    for (const std::string make : {"paneldrive convert pairs.mkv", "paneldrive pattern response"}) {
        const std::string said = shell(make + piped).err;
        CHECK_MESSAGE((has(said, "wrote 4 fields") && !has(said, "warning")), said);
    }
}

TEST_CASE("a video of 30 fields names the loops that fill a longer length") {
    const Scratch scratch;
    check_says(shell("paneldrive convert $SOURCE/samples/clip.mp4 -p acx306ak --fields 100 -o s.dots").err,
               {"--loop 4 repeats it"});
}

TEST_CASE("--dc off warns once with the DC that the video leaves, and not if it leaves none") {
    const Scratch scratch;
    const auto said_of = [](const std::string& light, const StreamOptions& options, double seconds = 0.2) {
        ffmpeg(fmt::format(
            "-y -f lavfi -i \"color=s=16x4:r=50:d={},format=gray,geq=lum='255*{}'\" -c:v ffv1 v.mkv", seconds,
            light));
        std::string said;
        const double volts = whole_mean_volts(green_history("v.mkv", options, &said));
        const std::size_t warning = said.find("--dc off, this video");
        CHECK(warning == said.rfind("--dc off, this video"));
        return std::pair(warning == std::string::npos ? "" : said.substr(warning), volts);
    };
    check_says(said_of("mod(N,2)", {.loops = 3, .dc = "off"}).first, {"1.750 V of DC"});
    // Which pictures a live run shows depends on the machine's load.
    const auto [live_said, live_volts] = said_of("mod(N,2)", {.fields = 4, .live = true, .dc = "off"});
    CHECK(has(live_said, "V of DC") == (live_volts > dc_limit_volts));
    const auto [said, volts] = said_of("eq(N,1)", {.type = "u8", .dc = "off"}, 0.1);
    check_says(said, {fmt::format("{:.3f} V of DC", volts)});
    // It changes between pairs, or within them both ways alike.
    CHECK(said_of("mod(floor(N/2),2)", {.dc = "off"}).first == "");
    CHECK(said_of("between(N,3,6)", {.dc = "off"}).first == "");
    // The last two seconds cancel the first two, so only a span of ten seconds shows the DC.
    check_says(said_of("if(lt(N,100),mod(N,2),gte(N,500)*mod(N+1,2))", {.dc = "off"}, 12).first,
               {"0.350 V of DC"});
}

nlohmann::json dc_row(const std::string& report, std::string_view symbol) {
    const auto root = nlohmann::json::parse(report);
    for (const auto& row : root.at("checks")) {
        if (row.at("symbol").get<std::string>() == symbol) return row;
    }
    return {};
}

TEST_CASE("check fails DC where balance is promised, warns elsewhere, and preview draws it") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i \"color=s=64x48:r=50:d=0.08,format=gray,geq=lum='255*lt(X,32)*mod(N,2)'\" -c:v ffv1 "
        "left.mkv");
    must(
        "paneldrive convert left.mkv -q -p acx306ak -o on.raw; paneldrive convert left.mkv -q -p acx306ak "
        "--dc off -o off.raw");
    CHECK(dc_row(check("on.raw").json, "DC").at("result") == "pass");
    for (const char* input : {"off.raw", "- -p acx306ak -m pal < off.raw"}) {
        const Outcome warned = shell(fmt::format("paneldrive check --json {}", input));
        CHECK(warned.status == 0);
        check_says(warned.err, {"warning", "DC", "1.75"});
        CHECK(dc_row(warned.out, "DC").at("result") == "warning");
        CHECK(dc_row(warned.out, "DC").at("measured_max").get<double>() ==
              doctest::Approx(1.75).epsilon(0.001));
    }
    const CheckResult broken = check("off.raw", {.description = "on.raw.json"});
    CHECK(!broken.ok());
    CHECK(dc_row(broken.json, "DC").at("result") == "fail");
    CHECK(dc_row(broken.json, "DC 10 s").at("result") == "fail");

    check_says(shell("paneldrive preview off.raw --dc -o dc.png").err, {"1.750 V"});
    CHECK(Rgb("dc.png").at(0.25, 0.5) == std::array{255, 255, 255});
    CHECK(Rgb("dc.png").at(0.75, 0.5) == std::array{0, 0, 0});
}

}  // namespace
}  // namespace paneldrive::test
