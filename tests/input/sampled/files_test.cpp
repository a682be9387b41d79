#include <numbers>

#include "input/sampled/decoded.hpp"

namespace paneldrive::test {
namespace {

constexpr double four_fsc_hz = 4 * 315e6 / 88;
constexpr std::array<double, 3> flat_colour{0.7, 0.3, 0.2};

/// NTSC of one colour in IRE, at 910 samples a line, by the formulas of SMPTE 170M. It has no half lines.
VideoLevels flat_ntsc_ire(int lines, int field_lines, double setup) {
    const auto [red, green, blue] = flat_colour;
    const double luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    VideoLevels two_lines;
    for (int i = 0; i < 2 * 910; ++i) {
        const int x = i % 910;
        const double angle = std::numbers::pi / 2 * i;
        const double chroma =
            0.492 * (blue - luma) * std::sin(angle) + 0.877 * (red - luma) * std::cos(angle);
        double ire = x < 67 ? -40 : 0;
        if (x >= 76 && x < 112) ire = -20 * std::sin(angle);
        if (x >= 134 && x < 888) ire = setup + (100 - setup) * (luma + chroma);
        two_lines.push_back(static_cast<float>(ire));
    }
    VideoLevels video;
    for (int line = 0; line < lines; ++line) {
        const auto first = two_lines.begin() + line % 2 * 910;
        video.insert(video.end(), first, first + 910);
        const int in_field = line % field_lines;
        if (in_field < 20) std::fill(video.end() - 790, video.end(), 0);
        if (in_field >= 3 && in_field < 6) std::fill(video.end() - 910, video.end() - 67, -40);
    }
    return video;
}

/// The flat colour, unless it has been given less `contrast` and a `lift`.
void check_flat_colour(const DecodedVideo& decoded, double contrast = 1, double lift = 0) {
    REQUIRE(!decoded.pictures.empty());
    for (int colour = 0; colour < 3; ++colour)
        CHECK(std::abs(decoded.level(0, 380, 120, colour) -
                       255 * (lift + contrast * flat_colour.at(colour))) < 2.5);
}

/// One frame with ld-decode's levels: blanking at 15360, and white at 51200.
void write_flat_tbc(const std::string& path, double setup = 7.5) {
    VideoLevels video = flat_ntsc_ire(2 * 263, 263, setup);
    for (float& level : video) level = (15'360 + 358.4F * level) / 32'768 - 1;
    write_samples<std::uint16_t>(path, video);
}

std::string tbc_json(std::string_view more = "", double black = 18'048, double white = 51'200) {
    return fmt::format(R"({{"videoParameters": {{{} "fieldWidth": 910, "fieldHeight": 263, "black16bIre": {},
        "white16bIre": {}, "activeVideoStart": 134, "activeVideoEnd": 894}},
        "fields": [{{"isFirstField": true, "vbi": {{"vbiData": [1, 2]}}}}, {{"isFirstField": false}}]}})",
                       more, black, white);
}

double shape_of(const DecodedVideo& decoded) {
    return decoded.pictures.at(0).picture.aspect;
}

TEST_CASE("a .tbc file's levels scale its colour as they scale its luma") {
    const Scratch scratch;
    write_flat_tbc("japan.tbc", 0);
    write_file("japan.tbc.json", tbc_json("", 15'360));
    check_flat_colour(DecodedVideo("japan.tbc", "", {}));

    // vhs-decode's levels, by default and with --level_adjust 0.2.
    write_flat_tbc("tape.tbc");
    for (const double adjust : {0.1, 0.2}) {
        const double black = (1 - adjust) * 18'048;
        const double white = (1 + adjust) * 51'200;
        write_file("tape.tbc.json", tbc_json("", black, white));
        check_flat_colour(DecodedVideo("tape.tbc", "", {}), (51'200 - 18'048) / (white - black),
                          (18'048 - black) / (white - black));
    }
}

TEST_CASE("a .tbc file's JSON gives its shape, and what else it holds does not matter") {
    const Scratch scratch;
    write_flat_tbc("a.tbc");
    write_file(
        "a.tbc.export.json",
        tbc_json("\"a\": NaN, \"b\": -Infinity, \"c\": 1e999, \"d\": null, \"e\": \"caf\xE9 \\\" }, \\\\\", "
                 "\"f\": {\"isWidescreen\": false}, \"isWidescreen\": true, // \"isWidescreen\": false,\n"));
    const DecodedVideo wide("a.tbc", "", {});
    check_flat_colour(wide);
    CHECK(wide.warnings.empty());
    CHECK(shape_of(wide) == doctest::Approx(16.0 / 9));

    write_file("a.tbc.json", tbc_json().substr(0, tbc_json().size() - 20));
    const DecodedVideo plain("a.tbc", "", {"setup=off", "type=u8"});
    CHECK(shape_of(plain) == doctest::Approx(4.0 / 3));
    check_says(join(plain.warnings),
               {"a.tbc.json is cut short", "setup= has no effect", "type= has no effect"});
}

TEST_CASE("a .tbc file's database counts before its JSON, unless it is damaged") {
    const Scratch scratch;
    write_flat_tbc("a.tbc");
    must("{ head -c 478660 /dev/zero; cat a.tbc; } > b.tbc");  // with a second field before the frame
    write_file("make.sql", R"(
        CREATE TABLE capture (system TEXT, field_width, field_height, active_video_start, active_video_end,
                              is_widescreen, white_16b_ire, black_16b_ire, blanking_16b_ire);
        INSERT INTO capture VALUES ('NTSC', 910, 263, 134, 894, 1, 51200, 18048.0, NULL);
        CREATE TABLE notes (note);
        CREATE TABLE field_record (field_id, is_first_field);
        INSERT INTO field_record VALUES (1, 1), (0, 0), (2, NULL);)");
    must(
        R"sh(python3 -c "import sqlite3; sqlite3.connect('b.tbc.db').executescript(open('make.sql').read())")sh");
    write_file("b.tbc.json", tbc_json());
    const DecodedVideo decoded("b.tbc", "", {});
    check_flat_colour(decoded);
    CHECK(decoded.warnings.empty());
    CHECK(shape_of(decoded) == doctest::Approx(16.0 / 9));
    check_says(decoded.notices, {"metadata from b.tbc.db", "16:9"});

    // A decoder that is killed while it writes leaves a journal.
    write_file("killed.py", R"(import os, sqlite3
database = sqlite3.connect('b.tbc.db')
database.execute('PRAGMA cache_size = 1')
database.executemany('INSERT INTO notes VALUES (?)', [['x' * 4000]] * 100)
os._exit(0))");
    must("python3 killed.py; test -s b.tbc.db-journal; mkdir 'a?%41#'; cp b.tbc.db* 'a?%41#'");
    CHECK(shape_of(DecodedVideo("b.tbc", "", {"json=a?%41#/b.tbc.db"})) == doctest::Approx(16.0 / 9));

    std::filesystem::resize_file("b.tbc.db", 200);
    check_says(join(DecodedVideo("b.tbc", "", {}).warnings), {"SQLite cannot read b.tbc.db"});
    check_says(error_of([] { DecodedVideo("b.tbc", "", {"json=b.tbc.db"}); }), {"SQLite cannot read"});
}

TEST_CASE("a .tbcy file takes its colour from the .tbcc file, and warns if that is short or missing") {
    const Scratch scratch;
    write_flat_tbc("a.tbcc");
    write_samples<std::uint16_t>("a.tbcy", VideoLevels(2 * 263 * 910));
    write_file("a.tbc.json", tbc_json());
    const DecodedVideo decoded("a.tbcy", "", {});
    check_flat_colour(decoded);
    CHECK(decoded.warnings.empty());
    check_says(error_of([] { DecodedVideo("a.tbcc", "", {}); }), {"name the .tbcy"});
    std::filesystem::resize_file("a.tbcc", 600'000);
    check_says(join(DecodedVideo("a.tbcy", "", {}).warnings), {"a.tbcc is short", "1 of the 2 fields"});
    std::filesystem::remove("a.tbcc");
    check_says(join(DecodedVideo("a.tbcy", "", {}).warnings), {"no a.tbcc"});
}

/// A little more than two fields of 240p, with white at 0.5.
const VideoLevels& flat_console() {
    static const VideoLevels video = [] {
        VideoLevels levels = flat_ntsc_ire(3 * 262 + 20, 262, 7.5);
        levels.erase(levels.begin(), levels.begin() + 250 * 910);
        for (float& level : levels) level /= 200;
        return levels;
    }();
    return video;
}

TEST_CASE("an oscilloscope's CSV gives its rate, and the channel with the video is found") {
    const Scratch scratch;
    std::string text = "Model;DSO\r\nTime (ms);CH1 (V);CH2 (mV)\r\n";
    for (std::size_t i = 0; i < flat_console().size(); ++i)
        text += fmt::format("{:.4f};0;{:.0f}\r\n", -20 + 1e3 * static_cast<double>(i) / four_fsc_hz,
                            1000 * flat_console()[i]);
    text.replace(text.find("-19.9001"), 8, "#VALUE!");
    write_file("scope.txt", replace_all(text, ".", ","));
    const DecodedVideo decoded("scope.txt", "composite", {"type=u8"});
    check_flat_colour(decoded);
    CHECK(decoded.warnings.size() == 1);
    check_says(decoded.notices, {"scope.txt (channel CH2 (mV)) is NTSC", "14.318"});
    check_says(join(decoded.warnings), {"type= has no effect"});
}

TEST_CASE("a CSV without a rate, or with a bad cell, is refused with the cause") {
    const Scratch scratch;
    const auto error_for = [](const std::string& text, const Words& options) {
        write_file("a.csv", text);
        return error_of([&] { DecodedVideo("a.csv", "composite", options); });
    };
    check_says(error_for("time,v\n0,1\n1e-8,0\n2e-8,1\n9e-6,0\n", {}), {"even, exact times", "rate="});
    check_says(error_for("time,v\n0,1\n2e-5,0\n1e-5,1\n", {"rate=20M"}), {"no video"});
    std::string rows;
    for (int i = 0; i < 2000; ++i) rows += i % 2 == 0 ? "0.5,1\n" : "0.1,2\n";
    check_says(error_for(rows, {"rate=20M"}), {"no video", "channel 1"});
    check_says(error_for(rows, {"rate=20M", "channels=CH3"}), {"unknown channel"});
    check_says(error_for(rows + "0.1,oops\n" + rows, {"rate=20M", "channels=2"}), {"a.csv:2001", "oops"});
}

TEST_CASE("a CSV whose times jump in a late row gets a warning") {
    const Scratch scratch;
    std::string text = "Time (us),CH1 (V)\n";
    for (int i = 0; i < std::ssize(flat_console()); ++i)
        text +=
            fmt::format("{:.2f},{:.3f}\n", 1e6 * i / four_fsc_hz + (i < 150'500 ? 0 : 20), flat_console()[i]);
    write_file("a.csv", text);
    const Words warnings = DecodedVideo("a.csv", "composite", {}).warnings;
    REQUIRE(warnings.size() == 1);
    check_says(warnings[0], {"uneven times", "row 151001"});
}

TEST_CASE("errors suggest a type only for raw samples") {
    const Scratch scratch;
    write_samples<std::int16_t>("a.s16", VideoLevels(5000));
    must("sox -t s16 -r 14318182 a.s16 a.wav remix 1 1 1 1 1");
    write_file("a.csv", "time,a,b,c,d,e\n0,1,1,1,1,1\n1e-8,0,0,0,0,0\n2e-8,1,1,1,1,1\n");
    for (const std::string path : {"a.s16", "a.wav", "a.csv"}) {
        for (const char* format : {"composite", "vga"}) {
            for (const char* rate : {"rate=20M", "rate=1M"}) {
                const std::string error = error_of([&] { DecodedVideo(path, format, {rate}); });
                check_says(error, {"no video", "rate="});
                CHECK(has(error, "type=") == (path == "a.s16"));
            }
        }
    }
}

TEST_CASE("a sound file in mu-law or A-law gets a warning if it is cut short, and only then") {
    const Scratch scratch;
    write_samples<std::int16_t>("a.s16", flat_console());
    for (const auto& [coding, name] :
         {std::pair("mu-law", "a.wav"), {"a-law", "a.wav"}, {"mu-law", "a.au"}}) {
        must(fmt::format("sox -t s16 -r 14318182 a.s16 -e {} {}", coding, name));
        const DecodedVideo whole(name, "composite", {});
        check_says(whole.notices, {"NTSC"});
        CHECK(whole.warnings.empty());
        must(fmt::format("truncate -s -4000 {}", name));
        check_says(join(DecodedVideo(name, "composite", {}).warnings), {"cut short"});
    }
}

TEST_CASE("a sigrok session, gzip and a sound file's second channel are read") {
    const Scratch scratch;
    write_samples<float>("analog-1-2-1", flat_console());
    write_file("metadata", "[device 1]\nsamplerate=14318182\nprobe1=D0\nanalog2=A0\nunitsize=1\n");
    must("python3 -m zipfile -c a.sr metadata analog-1-2-1");
    const DecodedVideo session("a.sr", "composite", {});
    check_flat_colour(session);
    check_says(session.notices, {"a.sr (channel A0)"});

    write_samples<std::int16_t>("a.s16", flat_console());
    must("sox -t s16 -r 14318182 a.s16 a.wav remix 0 1; truncate -s -4000 a.wav; gzip -1 a.s16");
    check_flat_colour(DecodedVideo("a.s16.gz", "composite", {"rate=14318182"}));
    must("sox a.wav a.sph remix 2");  // whose header is text
    check_flat_colour(DecodedVideo("a.sph", "composite", {}));
    const DecodedVideo sound("a.wav", "composite", {"channels=2"});
    check_flat_colour(sound);
    check_says(join(sound.warnings), {"cut short"});
}

TEST_CASE("a channel of sync alone is taken only if no other has a picture") {
    const Scratch scratch;
    VideoLevels sync = flat_console();
    for (float& level : sync) level = level < -0.15F ? 0 : 0.8F;
    write_samples<std::int16_t>("sync.s16", with_noise(sync, 0.02F));
    write_samples<std::int16_t>("a.s16", flat_console());
    must("sox -M -t s16 -r 14318182 sync.s16 -t s16 -r 14318182 a.s16 a.wav; sox a.wav b.wav remix 0 1 0");
    const DecodedVideo decoded("a.wav", "composite", {});
    check_flat_colour(decoded);
    CHECK(decoded.notices.find("(channel 1)") == std::string::npos);
    check_says(DecodedVideo("b.wav", "composite", {}).notices, {"(channel 2) is monochrome"});
}

TEST_CASE("the command in a refusal turns I/Q samples into video, also if they are tuned exactly") {
    const Scratch scratch;
    VideoLevels carrier;
    for (const float level : flat_console()) carrier.insert(carrier.end(), {0.7F - level, 0});
    write_samples<std::uint8_t>("FILE", carrier);
    must("ln FILE a.cu8");
    const std::string refusal = error_of([] { DecodedVideo("a.cu8", "composite", {}); });
    must("PATH=/usr/bin:$PATH; " + split(refusal, '`').at(1));
    const DecodedVideo decoded("video.f32", "composite", {"rate=14318182"});
    for (int colour = 0; colour < 3; ++colour)
        CHECK(std::abs(decoded.level(0, 380, 120, colour) - 255 * flat_colour.at(colour)) < 8);
}

TEST_CASE("VGA takes a session's channels by their names, with its syncs on logic probes") {
    const Scratch scratch;
    // VESA's 640 x 480 at half its pixel clock, in pure blue.
    VideoLevels blue;
    std::string syncs;
    for (int i = 500 * 400; i < 1600 * 400; ++i) {
        const int x = i % 400;
        const int y = i / 400 % 525;
        blue.push_back(x >= 72 && x < 392 && y >= 35 && y < 515 ? 0.7F : 0);
        syncs += static_cast<char>((x < 48 ? 0 : 4) | (y < 2 ? 0 : 1));
    }
    write_samples<float>("analog-1-4-1", blue);
    write_samples<float>("analog-1-5-1", VideoLevels(blue.size()));
    write_file("logic-1-1", syncs);
    write_file("metadata",
               "[device 1]\nsamplerate=12587500\nprobe1=VSYNC\nprobe2=D1\nprobe3=VGA_HS\n"
               "analog4=Blue\nanalog5=G\nanalog6=Red\nunitsize=1\n");
    must("cp analog-1-5-1 analog-1-6-1; python3 -m zipfile -c a.sr metadata analog-* logic-*");
    const DecodedVideo decoded("a.sr", "vga", {"white=0.7"});
    check_says(decoded.notices, {"channels Red, G, Blue, VGA_HS, VSYNC"});
    for (int colour = 0; colour < 3; ++colour)
        CHECK(std::abs(decoded.level(0, 320, 240, colour) - (colour == 2 ? 255 : 0)) < 2);
    const DecodedVideo grey("a.sr", "vga", {"white=0.7", "channels=Blue,Blue,Blue,VGA_HS,VSYNC"});
    for (int colour = 0; colour < 3; ++colour) CHECK(std::abs(grey.level(0, 320, 240, colour) - 255) < 2);
}

TEST_CASE("other containers and packings are refused by name, unless they decode as raw samples") {
    const Scratch scratch;
    write_samples<std::int16_t>("noise", with_noise(VideoLevels(5000), 0.2F));
    for (const auto& [name, start, words] : {std::tuple("a.lds", "", "ld-lds-converter -u"),
                                             {"a.ldf", "OggS", "ffmpeg -i"},
                                             {"a.cs16", "", "I/Q"},
                                             {"a.sigmf-data", "", "core:datatype"},
                                             {"a.mat", "MATLAB 5.0 MAT", "loadmat"},
                                             {"a.bin", "RG01", "Rigol"},
                                             {"a.trc", "", "LeCroy"},
                                             {"a.u8.zst", "\x28\xB5\x2F\xFD", "zstdcat"},
                                             {"a", "....ftyp", "leave out --input-format"}}) {
        write_file(name, start + read_file("noise"));
        const std::string path = name;
        for (const Words& options : {Words{}, Words{"rate=40M"}})
            check_says(error_of([&] { DecodedVideo(path, "composite", options); }), {words});
    }
    write_samples<std::int16_t>("a.s16", flat_console());
    write_file("a.npy", "\x93NUMPY" + std::string(122, ' ') + read_file("a.s16"));
    const DecodedVideo decoded("a.npy", "composite", {"rate=14318182"});
    check_flat_colour(decoded);
    check_says(join(decoded.warnings), {"read as plain samples", "NumPy"});
    must("sox -t s16 -r 44100 noise b.mat5");
    check_says(error_of([] { DecodedVideo("b.mat5", "composite", {}); }), {"MATLAB"});
}

}  // namespace
}  // namespace paneldrive::test
