#include <cmath>
#include <cstring>
#include <sstream>

#include "core/base/words.hpp"
#include "output/format/wav_file.hpp"
#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// Writes the same picture as s.raw and in another format.
RawStream with_twin(const std::string& output, const std::string& format = "") {
    StreamOptions options = options_for("acx306ak");
    pattern("zoneplate", options);
    options.output = output;
    options.format = format;
    pattern("zoneplate", options);
    return RawStream();
}

/// The samples of a pin as a WAV holds them.
std::vector<std::int16_t> wav_channel(const RawStream& raw, std::size_t channel) {
    std::vector<std::int16_t> codes(raw.samples);
    const std::size_t analog = raw.analog.size();
    for (Sample at = 0; at < raw.samples; ++at) {
        codes[at] = static_cast<std::int16_t>(
            channel < analog ? raw.word(at, channel)
                             : 32767 * ((raw.word(at, analog) >> (channel - analog)) & 1));
    }
    return codes;
}

template <typename Word>
std::vector<Word> words_of(const std::string& bytes, std::size_t channel = 0, std::size_t channels = 1) {
    std::vector<Word> words(bytes.size() / sizeof(Word) / channels);
    for (std::size_t i = 0; i < words.size(); ++i)
        std::memcpy(&words[i], &bytes[(i * channels + channel) * sizeof(Word)], sizeof(Word));
    return words;
}

TEST_CASE("the description has the documented keys, and code 0 is VVC") {
    const Scratch scratch;
    pattern("black", options_for("lcx027akb", "ntsc"));
    const std::string json = replace_all(replace_all(read_file("s.raw.json"), " ", ""), "\n", "");
    check_says(json,
               {R"("format_version":1)", R"("sample_rate_hz":10998252,"samples":366975,"fields":2)",
                R"({"pin":"RED","type":"s16","volts_per_code":0.000128)", R"("volts_at_zero":6.0)",
                R"("logic":{"type":"u16","pins":["HST","HCK1","HCK2")", R"("COM":5.85)", R"("VDD":12.0)"});
}

TEST_CASE("--pins chooses and orders, and each --type has the same volts") {
    const Scratch scratch;
    pattern("ramp", options_for("acx306ak"));
    const RawStream raw;
    StreamOptions options = options_for("acx306ak");
    options.pins = {"vck", "BLUE", "Hst", "RED"};
    pattern("ramp", options);
    const RawStream some;
    CHECK(join(some.analog) + "; " + join(some.logic) == "BLUE, RED; VCK, HST");
    CHECK((some.edges("VCK") == raw.edges("VCK") && wav_channel(some, 1) == wav_channel(raw, 0)));

    options.pins = {"GREEN"};
    const auto worst_volts = [&]<typename Word>(const char* type, Word /*kind*/, double zero,
                                                double full_scale) {
        options.type = type;
        pattern("ramp", options);
        const std::vector<Word> codes = words_of<Word>(read_file("s.raw"));
        REQUIRE(std::ssize(codes) == raw.samples);
        double worst = 0;
        for (Sample at = 0; at < raw.samples; ++at)
            worst =
                std::max(worst, std::abs(6 + (codes[at] - zero) * 4.5 / full_scale - raw.volts("GREEN", at)));
        return worst;
    };
    CHECK(worst_volts("u16", std::uint16_t{}, 32768, 32767) < 1e-5);
    CHECK(worst_volts("f32", float{}, 0, 1) < 1e-4);
    CHECK(worst_volts("s8", std::int8_t{}, 0, 127) < 4.5 / 254 + 1e-4);
    CHECK(worst_volts("u8", std::uint8_t{}, 128, 127) < 4.5 / 254 + 1e-4);
}

TEST_CASE("pins is a file for each pin") {
    const Scratch scratch;
    const RawStream raw = with_twin("pins", "pins");
    for (std::size_t i = 0; i < raw.analog.size(); ++i)
        CHECK((words_of<std::int16_t>(read_file("pins/" + raw.analog[i] + ".s16")) == wav_channel(raw, i)));
    for (std::size_t i = 0; i < raw.logic.size(); ++i) {
        CHECK(std::ranges::equal(read_file("pins/" + raw.logic[i] + ".u8"), wav_channel(raw, 4 + i),
                                 [](char byte, int code) { return byte * 32767 == code; }));
    }
    CHECK(has(read_file("pins/stream.json"), "\"samples\": 200025"));
}

TEST_CASE("sox and ffmpeg read every channel of a WAV: from a file, a pipe and a file for each pin") {
    const Scratch scratch;
    const RawStream raw = with_twin("s.wav");
    const std::string make = "paneldrive pattern zoneplate -q -p acx306ak ";
    for (const std::string& reader :
         Words{"sox s.wav -t s16 -", "ffmpeg -nostdin -v error -i s.wav -f s16le -",
               make + "-f wav -o - | sox -t wav - -t s16 -",
               make + "-f wav -o - | ffmpeg -v error -i - -f s16le -"}) {
        const std::string bytes = must(reader);
        for (std::size_t i = 0; i < 13; ++i)
            CHECK_MESSAGE((words_of<std::int16_t>(bytes, i, 13) == wav_channel(raw, i)), reader);
    }
    check_says(must("sigrok-cli -i s.wav --show"), {"Samplerate: 5994755", "Channels: 13"});
    must(make + "-f wav-pins -o each");
    const Words pins = split(join(raw.analog) + "," + join(raw.logic), ',');
    for (std::size_t i = 0; i < pins.size(); ++i)
        CHECK((words_of<std::int16_t>(must("sox each/" + pins[i] + ".wav -t s16 -")) == wav_channel(raw, i)));

    const std::vector<float> floats =
        words_of<float>(must(make + "--type f32 -o f.wav; sox f.wav -t f32 -"), 2, 13);
    CHECK(std::ranges::equal(floats, wav_channel(raw, 2), [](float value, int code) {
        return std::abs(value * 32767 - static_cast<float>(code)) < 0.6F;
    }));
    CHECK(!has(read_file("f.wav").substr(0, 400), "PEAK"));
    check_says(shell(make + "--type s8 -o x.wav").err, {"WAV has no s8"});
}

TEST_CASE("a WAV is RF64 only where its size needs it, even when that is found out late") {
    const Scratch scratch;
    std::string data(40'000, '\0');
    std::ranges::generate(data, [n = 0]() mutable { return static_cast<char>(n += 7); });
    for (const auto& [expected_frames, limit_bytes, magic] :
         {std::tuple(10'000, 50'000, "RIFF"), {10'000, 30'000, "RF64"}, {10, 30'000, "RF64"}}) {
        OutputSet outputs(true);
        WavOutput wav(outputs, "x.wav", {2, SampleType::s16, 50'000'000}, expected_frames, limit_bytes);
        for (std::size_t at = 0; at < data.size(); at += 4000)
            wav.write(std::as_bytes(std::span(data).subspan(at, 4000)));
        wav.finish();
        outputs.commit();
        CHECK(read_file("x.wav").starts_with(magic));
        CHECK((must("ffmpeg -nostdin -v error -i x.wav -f s16le -") == data));
    }
}

/// sigrok's text outputs misprint mixed data, so it saves what it read as again.sr, and unzip takes that
/// apart.
void check_saved_session(const RawStream& raw) {
    CHECK((words_of<std::int16_t>(must("unzip -p again.sr 'logic-1-*'")) ==
           words_of<std::int16_t>(raw.bytes, 4, 5)));
    for (std::size_t i = 0; i < raw.analog.size(); ++i) {
        const std::vector<float> volts =
            words_of<float>(must(fmt::format("unzip -p again.sr 'analog-1-{}-*'", 10 + i)));
        CHECK(std::ranges::equal(volts, wav_channel(raw, i), [](float value, int code) {
            return std::abs(value - 6 - code * 4.5 / 32767) < 1e-5;
        }));
    }
}

TEST_CASE("sigrok reads every channel of a session") {
    const Scratch scratch;
    const RawStream raw = with_twin("s.sr");
    check_says(must("sigrok-cli -i s.sr --show"),
               {"Samplerate: 5994755", "- HST: logic", "- DWN: logic", "- PSIG: analog",
                "Logic sample count: 200025", "Analog sample count: 200025"});
    must("sigrok-cli -i s.sr -O srzip -o again.sr; unzip -tq s.sr");
    check_saved_session(raw);
    check_says(shell("paneldrive pattern bars -p acx306ak -f sr -o - | cat").err, {"cannot go to a pipe"});
}

TEST_CASE("vcd2fst reads every channel of a VCD") {
    const Scratch scratch;
    const RawStream raw = with_twin("s.vcd");
    std::istringstream dump(must("vcd2fst s.vcd s.fst > /dev/null; fst2vcd s.fst"));
    std::map<std::string, std::string> pin_of;
    std::map<std::string, double> now;
    Sample at = 0;
    int wrong = 0;
    for (std::string line; std::getline(dump, line);) {
        const Words words = split(line, ' ');
        if (words[0] == "$var") pin_of[words[3]] = words[4];
        if (pin_of.empty()) continue;
        if (line[0] == 'r') now[pin_of.at(words[1])] = std::stod(line.substr(1));
        if (line[0] == '0' || line[0] == '1') now[pin_of.at(line.substr(1))] = line[0] - '0';
        for (; line[0] == '#' && raw.ns(at) < std::stod(line.substr(1)) - 0.51; ++at) {
            for (const std::string& pin : raw.analog)
                wrong += std::abs(now.at(pin) - raw.volts(pin, at)) > 1e-5 ? 1 : 0;
            for (const std::string& pin : raw.logic)
                wrong += (now.at(pin) == 1) != raw.level(pin, at) ? 1 : 0;
        }
    }
    CHECK(at == raw.samples);
    CHECK(wrong == 0);
}

TEST_CASE("sigrok reads every channel of a CSV from a pipe") {
    const Scratch scratch;
    const RawStream raw = with_twin("s.csv");
    must(
        "paneldrive pattern zoneplate -q -p acx306ak -f csv -o - | sigrok-cli -i - -I "
        "csv:column_formats=9l,4a:samplerate=5994755 -O srzip -o again.sr");
    check_says(must("unzip -p again.sr metadata"), {"probe1=HST", "probe9=DWN", "analog10=RED"});
    check_saved_session(raw);
}

TEST_CASE("the Verilog test bench reads every channel of a memh") {
    const Scratch scratch;
    const RawStream raw = with_twin("s.memh");
    std::string expected;
    for (Sample at = 0; at < raw.samples; ++at)
        expected += fmt::format("{} {} {} {} {}\n", raw.word(at, 0), raw.word(at, 1), raw.word(at, 2),
                                raw.word(at, 3), raw.word(at, 4));
    CHECK((must("iverilog -Ptestbench.ANALOG=4 -Ptestbench.SAMPLES=200025 -o bench "
                "$SOURCE/samples/testbench.v; vvp bench +stream=s.memh") == expected));
}

TEST_CASE("check, preview and plot read every format back as they do raw") {
    const Scratch scratch;
    const auto view = [](const std::string& stream) {
        const std::string table = check(stream).table;
        return table.substr(table.find(':')) +
               must(fmt::format("paneldrive preview -q {0} -o - | cksum; paneldrive plot -q {0} -o - | grep "
                                "-v acx306ak | cksum",
                                stream));
    };
    with_twin("t.raw");
    const std::string expected = view("s.raw");
    CHECK(has(expected, "PASS"));
    for (const char* format : {"pins", "wav", "wav-pins", "sr", "vcd", "csv", "memh"}) {
        with_twin(fmt::format("as-{}", format), format);
        CHECK(view(fmt::format("as-{}", format)) == expected);
    }
    must("rm as-sr.json as-vcd.json as-memh.json");
    for (const char* stream : {"as-sr", "as-vcd", "as-memh"}) CHECK(has(check(stream).table, "PASS"));
}

TEST_CASE("a user's text stays text in every header") {
    const Scratch scratch;
    const std::string name = "a $end <b>&\"\xE9\n*#1.ppm";
    write_ppm(name, 8, 6, [](int, int, int) { return 1; });
    for (const char* output : {"s.vcd", "s.memh"}) {
        StreamOptions options = options_for("acx306ak");
        options.output = output;
        convert(name, options);
        std::filesystem::remove(output + std::string(".json"));
        CHECK(check(output).ok());
    }
    CHECK(has(must("vcd2fst s.vcd s.fst > /dev/null; fst2vcd s.fst | grep -c '^$var'"), "13"));
    std::filesystem::rename("s.vcd", name + ".vcd");
    check_says(must("paneldrive plot -q a*.vcd -o p.svg; xmllint --xpath 'string(/*/*[1])' p.svg"),
               {"a $end <b>&\""});
}

}  // namespace
}  // namespace paneldrive::test
