#include "command/calibrate.hpp"

#include "bench/calibrate/light_bench.hpp"
#include "bench/calibrate/log_rows.hpp"
#include "bench/calibrate/serial_log.hpp"
#include "core/panel/panel_file.hpp"
#include "support/raw_stream.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

/// What the first three video pins hold in the middle of one line of each field. The codes must be u8.
DrivenFields play_vt_measure(StreamOptions options, double line_rate_hz, std::array<int, 2> field_lines,
                             double vvc) {
    DrivenFields drive{(field_lines[0] + field_lines[1]) / line_rate_hz / 2};
    RecordLayout layout;
    std::size_t line_records = 0;
    std::size_t line = 100;
    std::size_t done = 0;
    options.output.clear();
    options.sink.start = [&](const RecordLayout& given) {
        layout = given;
        line_records = std::lround(static_cast<double>(layout.sample_rate_hz) / line_rate_hz);
    };
    options.sink.write = [&](const RecordBlock& block) {
        for (std::size_t at = 0; (at = line * line_records + line_records / 2) < done + block.records;) {
            line += field_lines.at(drive.volts.size() % 2);
            std::array<double, 3>& volts = drive.volts.emplace_back();
            for (std::size_t pin = 0; pin < volts.size(); ++pin) {
                const RecordChannel& channel = layout.analog.at(pin);
                const std::byte code = block.data[(at - done) * layout.record_bytes + channel.offset_bytes];
                volts.at(pin) =
                    channel.volts_at_zero + std::to_integer<int>(code) * channel.volts_per_code - vvc;
            }
        }
        done += block.records;
        return true;
    };
    pattern("vt-measure", options);
    return drive;
}

/// The stream of the acx306ak in NTSC, with 8-bit codes.
const DrivenFields& colour_sweep() {
    static const DrivenFields drive = [] {
        StreamOptions options = options_for("acx306ak");
        options.type = "u8";
        return play_vt_measure(options, 4.5e6 / 286, {263, 262}, 6.0);
    }();
    return drive;
}

std::string light_csv(const std::vector<double>& samples, double rate_hz = 200) {
    std::string text = "Time (s),Light (V)\n";
    for (std::size_t i = 0; i < samples.size(); ++i)
        text += fmt::format("{:.4f},{:.6f}\n", static_cast<double>(i) / rate_hz, samples[i]);
    return text;
}

void write_light_floats(const std::string& path, const std::vector<double>& samples) {
    const std::vector<float> floats(samples.begin(), samples.end());
    write_file(path, {reinterpret_cast<const char*>(floats.data()), floats.size() * sizeof(float)});
}

CalibrateOptions calibrating(const std::string& recording) {
    CalibrateOptions options{.recording = recording, .stream = options_for("acx306ak"), .save = "my.toml"};
    options.stream.type = "u8";
    return options;
}

/// Of any grey of any colour that my.toml has measured, on the simulated panel.
double worst_saved_grey(const BenchPanel& truth) {
    const Panel panel = load_panel("my.toml");
    REQUIRE(panel.has_measured_vt());
    double worst = 0;
    for (std::size_t colour = 0; colour < 3; ++colour) {
        if (panel.measured_vt.at(colour).empty()) continue;
        worst = std::max(worst, truth.worst_grey(colour, panel_curves(panel, 25).at(colour),
                                                 panel.white_volts, panel.black_volts));
    }
    return worst;
}

/// The same for one colour, and only at the amplitudes of the rig player, which dither mixes into every grey.
double worst_saved_player_code(const BenchPanel& truth, std::size_t colour) {
    constexpr double step_volts = 3.009 * 3.3 / 32;
    const Panel panel = load_panel("my.toml");
    const VtCurve curve = panel_curves(panel, 25).at(colour);
    double worst = 0;
    for (int code = 2; (code + 0.5) * step_volts < panel.black_volts; ++code) {
        const double volts = (code + 0.5) * step_volts;
        const double light = truth.light(colour, volts, panel.white_volts, panel.black_volts);
        worst =
            std::max(worst, 255 * std::abs(bench_srgb(curve.light_at_amplitude(volts)) - bench_srgb(light)));
    }
    return worst;
}

/// All that a run said, and how far off the greys are that it saved.
struct LightVerdict {
    std::string notices;
    std::string warnings;
    std::string refusal;
    double worst_grey = HUGE_VAL;
};

LightVerdict verdict_of(const std::string& log, const BenchPanel& truth = {},
                        const CalibrateOptions& options = calibrating("light.txt")) {
    write_file(options.recording, log);
    std::filesystem::remove("my.toml");
    LightVerdict verdict;
    try {
        calibrate(options, {.notice = [&](const std::string& text) { verdict.notices += text; },
                            .warning = [&](const std::string& text) { verdict.warnings += text; }});
        verdict.worst_grey = worst_saved_grey(truth);
    } catch (const Error& error) {
        verdict.refusal = error.what();
        CHECK(!std::filesystem::exists("my.toml"));
    }
    return verdict;
}

std::vector<long> light_codes(const BenchPanel& truth, double start_s) {
    std::vector<long> codes;
    const BenchSensor sensor{
        .rate_hz = 250, .start_s = start_s, .gain = 3700, .offset = 100, .noise = 0.0003};
    for (const double level : sensor.record(truth, colour_sweep())) codes.push_back(std::lround(level));
    return codes;
}

double between(std::mt19937& random, double least, double most) {
    return std::lerp(least, most, static_cast<double>(random()) / std::mt19937::max());
}

BenchPanel any_panel(std::mt19937& random) {
    return {static_cast<BenchPanel::Shape>(random() % 5), between(random, 1.7, 2.2)};
}

/// Set PANELDRIVE_SEEDS for a longer search.
std::size_t seeds(std::size_t usual) {
    const char* wanted = std::getenv("PANELDRIVE_SEEDS");  // NOLINT(concurrency-mt-unsafe)
    return wanted != nullptr ? std::stoul(wanted) : SANITIZED ? 2 : usual;
}

/// A monochrome panel's shortest sweep.
CalibrateOptions calibrating_green() {
    CalibrateOptions options{
        .recording = "light.csv", .stream = options_for("lcx026ale", "pal"), .save = "my.toml"};
    options.stream.color = "green";
    options.stream.type = "u8";
    options.stream.duration_s = 10;
    return options;
}

const DrivenFields& green_sweep() {
    static const DrivenFields drive = play_vt_measure(calibrating_green().stream, 31'250, {625, 625}, 7.0);
    return drive;
}

TEST_CASE("vt-measure lasts under 20 s, leaves no DC, and has its closest steps where the curve is steep") {
    const DrivenFields& drive = colour_sweep();
    CHECK(static_cast<double>(drive.volts.size()) * drive.field_s <= 20);
    std::array<int, 2> steps{};
    for (std::size_t field = 2; field < drive.volts.size(); field += 2) {
        for (std::size_t pin = 0; pin < 3; ++pin)
            REQUIRE(std::abs(drive.volts[field].at(pin) + drive.volts[field + 1].at(pin)) < 1e-6);
        const double green = std::abs(drive.volts[field][1]);
        if (green != std::abs(drive.volts[field - 2][1]) && green > 1.4 && green < 3.4)
            ++steps.at(green < 2.4 ? 0 : 1);
    }
    CHECK(steps[0] > 1.5 * steps[1]);
    const Scratch scratch;
    check_says(shell("paneldrive pattern vt-measure -p acx306ak --duration 3 -o s.raw").err, {"10 s"});
}

TEST_CASE("every grey of a panel with another curve comes within 3 of 255, from 200 samples a second") {
    const Scratch scratch;
    using enum BenchPanel::Shape;
    const std::vector<std::pair<BenchPanel, BenchSensor>> benches{
        {{gaussian, 2.15}, {}},
        {{twisted, 1.65, 0.8}, {.seconds = 20, .start_s = 0.6, .clock = 0.99, .gain = 40, .mains_hz = 59.95}},
        {{threshold, 2.1, 1.1, 0.04, 0.04}, {.seconds = 45, .start_s = 19.2, .offset = -8}},
        {{long_tail, 1.7}, {.start_s = -4, .clock = 1}}};
    for (const auto& [truth, sensor] : benches) {
        CHECK(truth.worst_grey(2, datasheet_curves(load_panel("acx306ak"), 25)[2], 0.5, 4) > 15);
        write_file("light.csv", light_csv(sensor.record(truth, colour_sweep())));
        calibrate(calibrating("light.csv"), {});
        CHECK(worst_saved_grey(truth) < 3);
    }
}

TEST_CASE("a sound card's recording gives the table, the times, the drawing, and curves that streams use") {
    const Scratch scratch;
    const BenchPanel truth{BenchPanel::Shape::power, 2.2};
    write_light_floats("light.f32",
                       BenchSensor{.rate_hz = 44'100, .seconds = 21}.record(truth, colour_sweep()));
    must("sox -r 44100 -c 1 light.f32 -b 16 light.flac remix 0 1");
    const Outcome run =
        shell("paneldrive calibrate - -p acx306ak --type u8 --save my.toml --svg vt.svg < light.flac");
    check_says(run.err, {"channel '2'", "-p my.toml"});
    CHECK(worst_saved_grey(truth) < 2);
    const auto number_after = [&](std::string_view words) {
        return std::stod(run.out.substr(run.out.find(words) + words.size()));
    };
    CHECK(std::abs(number_after("green") - 2.2 * std::pow(9, -0.9 / (4.3 * 2.2))) < 0.01);
    // From 10 to 90 % is 2.2 time constants, and the scan of the rows adds a little.
    CHECK(std::abs(number_after("10 to 90 %:") - 2.2 * 22 - 2) < 3);
    CHECK(std::abs(number_after("90 to 10 %:") - 2.2 * 14 - 2) < 3);
    check_says(read_file("vt.svg"), {"<polyline", "stroke-dasharray", "</svg>"});

    pattern("flicker", options_for("my.toml"));
    CHECK(std::abs(RawStream().dots().at(20'000).amplitude() - 2.2) < 0.01);
    // At its own V50, the model of the glass lets half of the light through, which sRGB writes as 188.
    std::filesystem::remove("my.toml");
    must("paneldrive preview s.raw -o glass.png");
    CHECK(std::abs(Rgb("glass.png").at(0.5, 0.5)[1] - 188) <= 3);
}

TEST_CASE(
    "with a rig, the amplitudes are those of its DAC; a monochrome panel gets the curve of its colour") {
    const Scratch scratch;
    write_file(
        "rig.toml",
        "format_version = 1\nname = 'coarse'\n[[instrument]]\nname = 'dac'\ntype = 'u8'\ndac_bits = 6\n"
        "range_volts = [2.2, 11.8]\nrates_hz = [16e6]\nchannel = [{ gain = 1 }, { gain = 1 }, { gain = 1 "
        "}]\n");
    CalibrateOptions options{
        .recording = "light.csv", .stream = options_for("lcx026ale", "pal"), .save = "my.toml"};
    options.stream.color = "blue";
    options.stream.rig = "rig.toml";
    options.stream.duration_s = 10;
    const BenchPanel truth{BenchPanel::Shape::twisted, 2.0};
    const DrivenFields drive = play_vt_measure(options.stream, 31'250, {625, 625}, 7.0);
    const LightVerdict verdict =
        verdict_of(light_csv(BenchSensor{.shares = {0, 0, 1}}.record(truth, drive)), truth, options);
    CHECK(verdict.worst_grey < 3);
    check_says(verdict.warnings, {"assumed to be linear", "half the light"});
    CHECK(load_panel("my.toml").measured_vt[1].empty());
    options.stream.rig.clear();
    check_says(error_of([&] { calibrate(options, {}); }), {"coarse steps", "--rig"});
}

TEST_CASE("a recording of a fine DAC is refused as one of a coarse rig") {
    const Scratch scratch;
    CalibrateOptions options = calibrating("light.csv");
    options.stream.rig = "player";
    options.stream.type.clear();
    check_says(verdict_of(light_csv(BenchSensor{}.record({}, colour_sweep())), {}, options).refusal,
               {"away from a falling curve", "--rig"});
}

TEST_CASE("a sensor that saturates before the noise is refused on a monochrome panel too") {
    const Scratch scratch;
    const auto refusal = [&](double floor, double ceiling, double creep = 0) {
        const BenchSensor sensor{.shares = {0, 1, 0}, .response = [=](double light, double) {
                                     return std::lerp(std::clamp(light, floor, ceiling), light, creep);
                                 }};
        return verdict_of(light_csv(sensor.record({}, green_sweep())), {}, calibrating_green()).refusal;
    };
    for (const double ceiling : {0.4, 0.85})
        check_says(refusal(0, ceiling), {"saturates at white", "lower the gain"});
    check_says(refusal(0, 0.5, 0.04), {"saturates at white"});
    check_says(refusal(0.04, 2), {"saturates at black", "offset"});
}

TEST_CASE("a shallow curve is not taken for AC coupling") {
    const Scratch scratch;
    const BenchPanel truth{BenchPanel::Shape::gaussian, 2.1, 1.6};
    const BenchSensor sensor{.shares = {0, 1, 0}};
    const LightVerdict verdict =
        verdict_of(light_csv(sensor.record(truth, green_sweep())), truth, calibrating_green());
    CHECK_MESSAGE(verdict.worst_grey < 3, verdict.refusal);
}

TEST_CASE("the coarse steps of the rig player are not taken for a ceiling, and do not hide a hard one") {
    const Scratch scratch;
    CalibrateOptions options = calibrating_green();
    options.stream.rig = "player";
    options.stream.type.clear();
    const DrivenFields drive = play_vt_measure(options.stream, 31'250, {625, 625}, 7.0);
    // The threshold lies on a code, at 4.5 steps of 0.31 V, so the readings fall from white in a straight
    // line.
    const BenchPanel truth{BenchPanel::Shape::threshold, 1.85};
    const auto refusal = [&](double ceiling, double creep = 0, BenchSensor sensor = {}) {
        sensor.shares = {0, 1, 0};
        sensor.response = [=](double light, double) {
            return std::lerp(std::min(light, ceiling), light, creep);
        };
        return verdict_of(light_csv(sensor.record(truth, drive)), truth, options).refusal;
    };
    REQUIRE(refusal(2).empty());
    CHECK(worst_saved_player_code(truth, 1) < 3);
    for (const double ceiling : {0.4, 0.6, 0.85}) check_says(refusal(ceiling), {"saturates at white"});
    // With one colour, a ceiling that creeps shows in only some recordings, such as this one.
    check_says(refusal(0.5, 0.04, {.start_s = 17, .seed = 17}), {"saturates at white"});
    options.stream.rig.clear();
    check_says(refusal(2), {"coarse steps", "--rig player"});
}

TEST_CASE("a recording reads the same however it was saved") {
    const Scratch scratch;
    const std::vector<double> samples = BenchSensor{.seconds = 20}.record({}, colour_sweep());
    const std::string clean = light_csv(samples);
    const auto table_of = [](const std::string& path, const std::string& text,
                             const RecordingOptions& reading = {}) {
        if (!text.empty()) write_file(path, text);
        CalibrateOptions options = calibrating(path);
        options.save.clear();
        options.reading = reading;
        return calibrate(options, {});
    };
    const std::string expected = table_of("clean.csv", clean);
    std::string scope = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e+01,5.0e-03\n";
    std::string logger = "ms\tlevel\n";
    std::string bare;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        scope += fmt::format("{},{},{:.6f},\n", i, i % 7, samples[i]);
        logger += fmt::format("{}\t{:.0f}\n", 81'234 + 5 * i, samples[i] * 1e6);
        bare += fmt::format("{:.6f}\n", samples[i]);
    }
    auto forms = saved_forms(clean);
    forms.insert(forms.end(), {{"decimal commas", replace_all(replace_all(clean, ",", ";"), ".", ",")},
                               {"no heading", clean.substr(clean.find('\n') + 1)},
                               {"scope", scope},
                               {"logger", logger}});
    for (const auto& form : forms) CHECK_MESSAGE(table_of("saved.txt", form.second) == expected, form.first);
    CHECK(table_of("bare.csv", bare, {.rate_hz = 200}) == expected);
    check_says(error_of([&] { table_of("bare.csv", ""); }), {"--rate"});
    check_says(error_of([&] { table_of("scope.csv", scope, {.channel = "ch1"}); }), {"mark of vt-measure"});

    write_light_floats("light.f32", samples);
    must("gzip clean.csv; sox -r 200 -c 1 light.f32 light.wav; sigrok-cli -i light.wav -o light.sr");
    for (const char* path : {"clean.csv.gz", "light.wav", "light.sr"}) CHECK(table_of(path, "") == expected);
    must("sox -r 8000 -c 1 light.f32 misnamed.wav; sigrok-cli -i misnamed.wav -o misnamed.sr");
    for (const char* path : {"misnamed.wav", "misnamed.sr"})
        CHECK(table_of(path, "", {.rate_hz = 200}) == expected);
}

TEST_CASE("a recording that cannot give true curves gets its cause and a remedy, and nothing is saved") {
    const Scratch scratch;
    const auto refusal = [](const std::vector<double>& samples, double rate_hz = 200) {
        write_file("light.csv", light_csv(samples, rate_hz));
        CalibrateOptions options = calibrating("light.csv");
        options.drawing = "vt.svg";
        std::string error = error_of([&] { calibrate(options, {}); });
        CHECK(listing() == "light.csv");
        return error;
    };
    const auto sensed = [](const BenchSensor& sensor) { return sensor.record({}, colour_sweep()); };
    const auto spoilt = [&](const std::function<double(double)>& change) {
        std::vector<double> samples = sensed({.gain = 1, .offset = 0});
        for (double& sample : samples) sample = change(sample);
        return refusal(samples);
    };
    const auto high_pass = [](double hz) {
        return [hz, mean = 0.1](double level) mutable {
            return level - (mean += (level - mean) * 6.28 * hz / 200);
        };
    };
    check_says(spoilt([](double level) { return std::min(level, 0.9); }),
               {"clipped at white", "lower the gain"});
    check_says(spoilt([](double level) { return std::max(level, 0.006); }), {"clipped at black", "offset"});
    check_says(spoilt([](double level) { return std::sqrt(level + 0.2); }), {"not linear", "photodiode"});
    check_says(spoilt([](double level) { return std::round(level * 64); }), {"too coarse", "more bits"});
    for (const double hz : {10.0, 0.3, 0.02})
        check_says(spoilt(high_pass(hz)), {"AC-coupled", "DC coupling"});
    check_says(refusal(sensed({.seconds = 15})), {"too short", "record for 30 s"});
    check_says(refusal(sensed({.noise = 0.005})), {"too noisy", "shield"});
    check_says(refusal(sensed({.shares = {0.4, 0.6, 0}})), {"sees no blue"});
    check_says(refusal(sensed({.rate_hz = 100}), 100), {"100 samples a second", "200 or more"});

    DrivenFields response{1 / 59.94, std::vector(16, std::array{0.5, 0.5, 0.5})};
    response.volts.resize(64, {4, 4, 4});
    check_says(refusal(BenchSensor().record({}, response)),
               {"another pattern", "loop the pattern vt-measure"});
    check_says(refusal(sensed({.gain = 0})), {"another pattern"});
}

TEST_CASE("the rows and readings that are left out are counted, and a board may restart") {
    const Scratch scratch;
    std::vector<long> codes = light_codes({}, 3);
    std::fill_n(codes.begin() + 2000, 5, 0);
    std::fill_n(codes.begin() + 4000, 25, 4095);
    std::string log = "Time (ms),light\n";
    for (int old = 0; old < 40; ++old) log += fmt::format("{},77\n", 900'000 + 4 * old);
    for (std::size_t i = 0; i < codes.size(); ++i)
        log += SerialLog().row(i, codes[i]) + (i == 990 ? "" : "\n");
    const LightVerdict verdict = verdict_of(log + "542000,inf\n");
    check_says(verdict.notices, {"left out 41 of the 7540 rows", "left out 31 stray readings"});
    CHECK(verdict.worst_grey < 3);
    const std::string refusal = verdict_of("no numbers\nat all\n").refusal;
    check_says(refusal, {"rows of numbers", "baud rate"});
    CHECK(refusal.find("-f") == std::string::npos);
}

TEST_CASE("rows that are lost from a log without times give true greys, or are named") {
    const Scratch scratch;
    const std::vector<long> codes = light_codes({}, 5);
    const auto losing = [&](std::size_t from, std::size_t count) {
        std::string log = "sampled at 250 Hz\n";
        for (std::size_t i = 0; i < codes.size(); ++i) {
            if (i < from || i >= from + count) log += fmt::format("{}\n", codes[i]);
        }
        return verdict_of(log);
    };
    CHECK(losing(4500, 5).worst_grey < 3);
    for (const std::size_t from : {3000U, 4500U})
        check_says(losing(from, 24).refusal, {"readings were lost"});
}

TEST_CASE("thousands separators are read in a heading's rate, and named in the rows") {
    const Scratch scratch;
    const auto rate_hz = [](const std::string& heading) {
        return LogRows(InputFile("light.txt", heading + "\n5\n6\n5\n7\n6\n")).rate_in_words_hz().value_or(0);
    };
    CHECK(rate_hz("one reading every 2,500 us") == doctest::Approx(400));
    CHECK(rate_hz("sampled at 0,250 kHz") == doctest::Approx(250));
    std::string log = "Time (ms)\tlight\n";
    for (int row = 0; row < 100; ++row) log += fmt::format("{}\t{}\n", 4 * row, row < 50 ? "3,800" : "950");
    check_says(verdict_of(log).refusal, {"thousands separators", "column 2"});
    for (const bool starts_bright : {false, true}) {
        log = "sampled at 250 Hz\n";
        for (int row = 0; row < 3000; ++row) log += (row < 1500) == starts_bright ? "3,800\n" : "950\n";
        check_says(verdict_of(log).refusal, {"thousands separators"});
    }
}

TEST_CASE("labels may take turns, one to a line") {
    const Scratch scratch;
    const std::vector<long> codes = light_codes({}, 3);
    std::string in_turn = "sampled at 250 Hz\n";
    std::string teleplot;
    for (std::size_t i = 0; i < codes.size(); ++i) {
        in_turn += fmt::format("light:{}\n{}", codes[i], i % 10 == 0 ? "temp:23\n" : "");
        teleplot += fmt::format(">air:23\n>millis:{}\n", 4 * i);
        if (i % 700 != 0) teleplot += fmt::format(">light:{}\n", codes[i]);
    }
    for (const std::string& log : {in_turn, teleplot}) {
        const LightVerdict verdict = verdict_of(log);
        CHECK_MESSAGE(verdict.worst_grey < 3, verdict.refusal);
    }
}

TEST_CASE("at random: a log in which 3 or 6 % of the readings have lost a digit gives true greys") {
    const Scratch scratch;
    for (unsigned seed = 0; seed < seeds(4); ++seed) {
        std::mt19937 random(seed);
        const BenchPanel truth = any_panel(random);
        std::string log = "sampled at 250 Hz\n";
        for (const long code : light_codes(truth, between(random, 0, 19))) {
            std::string digits = std::to_string(code);
            if (random() % 100 < 3 + seed % 2 * 3) digits.erase(random() % digits.size(), 1);
            log += digits + "\n";
        }
        const LightVerdict verdict = verdict_of(log, truth);
        INFO("seed ", seed, ": ", verdict.refusal, verdict.warnings);
        CHECK(verdict.worst_grey < 3);
    }
}

TEST_CASE("a flash of two fields is no stray reading") {
    const Scratch scratch;
    std::vector<double> samples(400, 0.1);
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] += 0.001 * std::sin(static_cast<double>(i));
    std::ranges::copy(std::array{0.3, 0.5, 0.6, 0.7, 0.5, 0.3}, samples.begin() + 120);
    samples[300] = 0.7;
    const LightTrace trace = read_recording(InputFile("light.csv", light_csv(samples)), {}, {}).front();
    CHECK(trace.strays == 1);
    CHECK(std::ranges::max(trace.samples, {}, &LightSample::mean).time_s == doctest::Approx(123.0 / 200));
}

TEST_CASE("a log that is too long to hold at once keeps every row") {
    std::string log = "Time (us),light\n";
    for (int row = 0; row < 270'000; ++row) log += fmt::format("{},{}\n", 100 * row, row % 10);
    std::string said;
    const Caller caller{.notice = [&](const std::string& text) { said += text; }};
    const LightTrace trace = read_recording(InputFile("light.csv", log), {}, caller).front();
    CHECK(said.empty());
    CHECK(trace.samples.size() == 27'000);
    CHECK(trace.samples.back().mean == doctest::Approx(4.5));
}

TEST_CASE("curves on which two passes disagree are not saved, though either pass alone would do") {
    const Scratch scratch;
    // In the second pass, the sensor sees the middle greys a tenth brighter.
    const BenchSensor sensor{.seconds = 42, .start_s = 19, .response = [](double light, double time_s) {
                                 return time_s > 21 && light > 0.15 && light < 0.25 ? 1.1 * light : light;
                             }};
    check_says(verdict_of(light_csv(sensor.record({}, colour_sweep()))).refusal, {"two halves", "disagree"});
}

TEST_CASE("at random: one pass or more on a sound bench is never refused") {
    const Scratch scratch;
    for (unsigned seed = 0; seed < seeds(4); ++seed) {
        std::mt19937 random(seed);
        BenchPanel truth = any_panel(random);
        truth.rise_s = between(random, 0.014, 0.023);
        truth.fall_s = between(random, 0.014, 0.023);
        truth.com_error_volts = between(random, 0, 0.03);
        const bool is_green = seed % 2 == 1;
        BenchSensor sensor{.seconds = (is_green ? 10.2 : 20) * (seed % 4 < 2 ? 1 : 1.5),
                           .start_s = between(random, 0, 19),
                           .clock = between(random, 0.99, 1.01),
                           .mains_hz = random() % 2 == 0 ? 50.03 : 59.95,
                           .seed = seed};
        if (is_green) sensor.shares = {0, 1, 0};
        const LightVerdict verdict =
            verdict_of(light_csv(sensor.record(truth, is_green ? green_sweep() : colour_sweep())), truth,
                       is_green ? calibrating_green() : calibrating("light.csv"));
        INFO("seed ", seed, " is ", verdict.worst_grey, " off. ", verdict.refusal, verdict.warnings);
        CHECK(verdict.worst_grey < 3);
        CHECK(verdict.warnings.find("greys may be off") == std::string::npos);
    }
}

TEST_CASE("at random: a spoilt serial log gives true greys") {
    const Scratch scratch;
    for (unsigned seed = 0; seed < seeds(log_styles); ++seed) {
        std::mt19937 random(seed);
        const BenchPanel truth = any_panel(random);
        const std::vector<long> codes = light_codes(truth, between(random, 0, 19));
        const LightVerdict verdict =
            verdict_of(SerialLog{static_cast<LogStyle>(seed % log_styles)}.spoilt(codes, random), truth);
        INFO("seed ", seed, ": ", verdict.refusal, verdict.warnings);
        CHECK(verdict.worst_grey < 3);
    }
}

TEST_CASE(
    "at random: a dimmed backlight gives true greys, or its flicker is named if it beats with the samples") {
    const Scratch scratch;
    for (unsigned seed = 0; seed < seeds(8); ++seed) {
        std::mt19937 random(seed);
        const BenchPanel truth = any_panel(random);
        const bool is_fast = seed % 2 == 0;
        BenchSensor sensor{
            .rate_hz = is_fast ? 3000 : std::round(between(random, 200, 500)),
            .seconds = between(random, 20, 32),
            .start_s = between(random, 0, 19),
            .clock = 1,
            .noise = 0.0001,
            .hum = 0.001,
            .dimmer = {between(random, 120, 300), between(random, 0.2, 0.9), between(random, 3e-4, 1e-3)}};
        if (seed % 4 == 3) sensor.dimmer.hz = sensor.rate_hz + std::pow(10, between(random, -2, 1));
        const LightVerdict verdict =
            verdict_of(light_csv(sensor.record(truth, colour_sweep()), sensor.rate_hz), truth);
        const std::string said = verdict.refusal + verdict.warnings;
        INFO("seed ", seed, ": ", sensor.dimmer.hz, " Hz at ", sensor.rate_hz, " S/s is ", verdict.worst_grey,
             " off. ", said);
        CHECK((verdict.worst_grey < 3 || (!is_fast && said.find("flicker") != std::string::npos)));
    }
}

TEST_CASE("at random: a sensor that saturates gives true greys, or is named with the end at which it does") {
    const Scratch scratch;
    for (unsigned seed = 0; seed < seeds(6); ++seed) {
        std::mt19937 random(seed);
        const BenchPanel truth = any_panel(random);
        const bool at_white = seed % 2 == 0;
        const double knee = at_white ? between(random, 0.4, 2) : between(random, 0.01, 0.05);
        const double hardness = std::pow(2, between(random, 1, 5)) * (at_white ? -1 : 1);
        const BenchSensor sensor{.start_s = between(random, 0, 19), .response = [=](double light, double) {
                                     return std::pow(std::pow(light, hardness) + std::pow(knee, hardness),
                                                     1 / hardness);
                                 }};
        const LightVerdict verdict = verdict_of(light_csv(sensor.record(truth, colour_sweep())), truth);
        const std::string said = verdict.refusal + verdict.warnings;
        INFO("seed ", seed, ": knee ", knee, ", hardness ", hardness, " is ", verdict.worst_grey, " off. ",
             said);
        CHECK((verdict.worst_grey < 3 || said.find(at_white ? "at white" : "at black") != std::string::npos));
    }
}

}  // namespace
}  // namespace paneldrive::test
