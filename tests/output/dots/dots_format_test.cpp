#include "core/base/words.hpp"
#include "output/format/formats.hpp"
#include "support/datasheets.hpp"
#include "support/dots_stream.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

constexpr std::string_view short_fields =
    "-m ntsc --set geometry.rows=16 --set 'modes.ntsc.field_lines=[33,32]'";

/// Whether the library reads the same pins from both files.
bool reads_alike(const std::string& raw_path, const std::string& dots_path) {
    const Description description = parse_description(read_file(raw_path + ".json"), raw_path);
    const auto open = [&](const char* format, const std::string& path) {
        InputFile file(path);
        return find_format(format).open_reader(
            {.path = path, .file = &file, .panel = &description.panel, .layout = &description.layout});
    };
    const auto raw = open("raw", raw_path);
    const auto dots = open("dots", dots_path);
    PinBlock from_raw;
    PinBlock from_dots;
    while (raw->read(from_raw)) {
        if (!dots->read(from_dots) || from_raw.logic != from_dots.logic || from_raw.volts != from_dots.volts)
            return false;
    }
    return !dots->read(from_dots);
}

TEST_CASE("dots holds the samples of raw, whatever the options") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    write_file("padded.toml", replace_all(read_file(source_path("samples/rig-fpga.toml")), "length_step = 16",
                                          "length_step = 700"));
    const auto small = [](std::string_view options) { return fmt::format("{} {}", options, short_fields); };
    Words cases{
        small("convert noise.ppm -p acx306ak --type f32 --scan-h left --scan-v up --video-delay 200"),
        small("convert noise.ppm -p acx306ak --type f64"),
        small("convert noise.ppm -p acx306ak --type s8 --pins GREEN,PSIG,VCK,RED,HST --loop 3"),
        small("pattern com-flicker -p acx306ak"),
        small("convert noise.ppm -p acx306ak --pins HCK1,VST"),
        small("convert noise.ppm -p acx306ak --pins BLUE --type u16"),
        small("convert noise.ppm -p acx306ak --phase delay --rate 50M"),
        small("convert noise.ppm -p acx306ak --live --fields 4"),
        small("convert noise.ppm -p acx306ak --rig padded.toml --loop 2"),
        small("convert noise.ppm -p acx306ak --rig m2p-4ch"),
        small("convert $SOURCE/samples/clip.mp4 -p acx306ak --rig $SOURCE/samples/rig-bench.toml --duration "
              "0.01 --loop 2"),
    };
    if (!SANITIZED) {
        cases.insert(cases.end(),
                     {"convert noise.ppm -p lcx027akb -m pal --wide --vertical drop",
                      "convert noise.ppm -p acx302ak -m ntsc --wide --set wide.bands=fast",
                      "convert noise.ppm -p lcx026ale -m svga --rig m2p-8ch",
                      "convert noise.ppm -p lcx026ale -m svga --phase delay --type u8",
                      small("pattern bars -p acx306ak --rate 700M --pins RED,HCK1,EN --type u8")});
    }
    for (const std::string& command : cases) {
        CAPTURE(command);
        must(fmt::format("rm -f s.*; for f in raw dots; do paneldrive {} -q -f $f -o s.$f; done", command));
        for (const std::string& stem : split(trim(must("basename -s .raw s*.raw")), '\n')) {
            CHECK((decode_dots(read_file(stem + ".dots")) == read_file(stem + ".raw")));
            CHECK(reads_alike(stem + ".raw", stem + ".dots"));
        }
    }
}

TEST_CASE("dots is at least 3.5 times smaller than raw in every mode" * doctest::skip(SANITIZED)) {
    const Scratch scratch;
    for (const Raster& raster : all_rasters()) {
        INFO(raster.title());
        StreamOptions options = options_for(raster.sheet->name, raster.mode);
        options.output = "/dev/null";
        const std::int64_t raw_bytes = pattern("bars", options).bytes;
        options.format = "dots";
        CHECK(static_cast<double>(raw_bytes) / static_cast<double>(pattern("bars", options).bytes) > 3.5);
    }
}

TEST_CASE("check, preview and plot read dots, from a file alone or from a pipe") {
    const Scratch scratch;
    const std::string bars = fmt::format("paneldrive pattern bars -q -p acx306ak {} ", short_fields);
    must(bars + "-o s.raw");
    must(bars + "-o s.dots; rm s.dots.json");
    for (const std::string use : {"check s.$f | tail -n +2", "preview s.$f -o $f.png; cat $f.png",
                                  "plot s.$f --lines 5-6 -o - | sed s/s.$f//g"}) {
        CAPTURE(use);
        CHECK((must("f=raw; paneldrive " + use) == must("f=dots; paneldrive " + use)));
    }
    must(bars + "--rig ice40 -o - | tee piped | paneldrive check -");
    CHECK(packets_of(read_file("piped")).at(1).number(0, 1) == 4);
}

TEST_CASE("a cut or damaged dots stream gets an error that says so") {
    const Scratch scratch;
    must(fmt::format("paneldrive pattern bars -q -p acx306ak {} --fields 4 -o - -f dots > good",
                     short_fields));
    const std::string good = read_file("good");
    const std::vector<PacketInStream> packets = packets_of(good);
    const auto complaint = [](const std::string& bytes) {
        write_file("s.dots", bytes);
        return error_of([] { check("s.dots"); });
    };
    const auto without = [&](std::size_t first, std::size_t count) {
        return good.substr(0, packets[first].start) + good.substr(packets[first + count].start);
    };
    for (const std::size_t packet : {0, 1, 2, 34, 66}) {
        for (const std::size_t at : {packets.at(packet).start + 1, packets[packet].start + 8,
                                     packets[packet].end - 6, packets[packet].end - 1}) {
            CAPTURE(at);
            check_says(complaint(good.substr(0, at)),
                       {"s.dots is cut off at byte " + std::to_string(at), "again"});
            std::string damaged = good;
            damaged[at] ^= 0x10;
            check_says(complaint(damaged), {at == 1 ? "is not a dots stream" : "s.dots is damaged"});
        }
    }
    check_says(complaint(good.substr(0, packets[34].start)), {"cut off", "after 2 good fields"});
    check_says(complaint(without(5, 1)), {"the row of line 7 is missing"});
    check_says(complaint(without(2, 32)), {"the counts in its end packet differ"});
    check_says(complaint(good + good), {"more bytes follow its end"});
    check_says(complaint(std::string(good).replace(7, 1, "\2")), {"version 2", "upgrade"});
    std::vector<PacketInStream> wrong = packets;
    wrong[1].payload[6] = 1;
    for (PacketInStream& packet : wrong)
        packet.payload.resize(packet.kind == 'R' ? 8 : packet.payload.size());
    check_says(complaint(stream_of(wrong)), {"shows a code that no row has"});
}

TEST_CASE("what the player cannot play is refused by name, and what USB cannot carry gets a warning") {
    const Scratch scratch;
    const std::string preset = read_file(source_path("lib/output/rig/presets/ice40.toml"));
    struct Refusal {
        std::string options;
        std::string in_rig;  ///< its first place in the preset...
        std::string changed_to;
        std::string named;
    };
    const std::vector<Refusal> refusals{
        {"--pins SIG1,SIG2", "", "", "--pins"},
        {"--pins HST,PSIG", "", "", "--pins"},
        {"--set 'modes.svga.field_lines=[1025]'", "", "", "field_lines"},
        {"--video-delay=-2900", "", "", "--video-delay"},
        {"--rate 48M", "16_000_000", "48_000_000", "--rate 48"},
        {"--rate 15.9M", "16_000_000", "15_900_000", "--rate 15.9"},
        {"", "logic_bits = 16", "logic_bits = 16\nlength_step = 4", "length_step"},
        {"", "type = \"u8\"", "type = \"u16\"", "type u8"},
        {"", "{ gain", "{ offset_volts = 2.0, gain = 3.3 },#", "offset_volts of SIG1"},
        {"--set modes.svga.clocks_per_line=1100", "skew_ns = ", "skew_ns = 520 },#", "skew_ns of SIG2"},
    };
    for (const Refusal& refusal : refusals) {
        CAPTURE(refusal.named);
        write_file("rig.toml", std::string(preset).replace(preset.find(refusal.in_rig), refusal.in_rig.size(),
                                                           refusal.changed_to));
        const Outcome outcome =
            shell("paneldrive pattern bars -p lcx026ale -m svga --rig rig.toml -o s.dots " + refusal.options);
        CHECK(outcome.status == 2);
        check_says(outcome.err, {"the player cannot play", refusal.named});
        CHECK(listing() == "rig.toml");
    }
    const std::string to_player = "paneldrive pattern black -p lcx026ale --rig ice40 -o /dev/null -m ";
    check_says(shell(to_player + "svga").err, {"warning", "35.8 MB", "USB"});
    CHECK(!has(shell(to_player + "pal").err, "USB"));
}

}  // namespace
}  // namespace paneldrive::test
