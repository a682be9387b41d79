#include <cmath>
#include <map>
#include <numeric>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// The light of a made-up panel, from 1 at 0.5 V to 0 at `black_volts`.
double logistic_light(double volts, double black_volts) {
    const auto curve = [](double at) { return 1 / (1 + std::exp((at - 1.9) / 0.22)); };
    return std::clamp((curve(volts) - curve(black_volts)) / (curve(0.5) - curve(black_volts)), 0.0, 1.0);
}

double srgb_level(double light) {
    return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055);
}

/// That panel, on a DAC of some bits that spans 10 V, with its middle code `miss_volts` from VVC.
StreamOptions coarse_options(const Sheet& sheet, int bits, double miss_volts = 0) {
    std::string table;
    for (int i = 0; i <= 200; ++i) {
        const double volts = std::lerp(0.5, sheet.black_volts, i / 200.0);
        table += fmt::format("{},{:.9f}\n", volts, 0.005 + 0.995 * logistic_light(volts, sheet.black_volts));
    }
    write_file("logistic.csv", table);
    std::string rig = fmt::format(
        "format_version = 1\nname = 'coarse'\n[[instrument]]\nname = 'dac'\ntype = 's16'\ndac_bits = "
        "{}\nrange_volts = [-1.0, 1.0]\nlogic_bits = 16\n",
        bits);
    for (std::size_t i = 0; i < sheet.video.size() + (sheet.psig_volts > 0 ? 1 : 0); ++i)
        rig += fmt::format("[[instrument.channel]]\ngain = 5.0\noffset_volts = {:.3f}\n",
                           sheet.centre_volts + miss_volts);
    write_file("coarse.toml", rig);
    StreamOptions options = options_for(sheet.name);
    options.rig = "coarse.toml";
    options.vt = "logistic.csv";
    options.fit = "stretch";
    return options;
}

constexpr int patches_a_side = 6;

double patch_level(int patch) {
    return std::round(255.0 * patch / (patches_a_side * patches_a_side - 1));
}

void write_patches() {
    write_ppm("patches.ppm", 60 * patches_a_side, 60 * patches_a_side,
              [](int x, int y, int) { return patch_level(y / 60 * patches_a_side + x / 60) / 255; });
}

/// The worst error, in 255ths, of the mean light over the inside of a patch. Each colour counts by itself,
/// and so do the even and the odd rows, whose polarities differ.
double worst_patch_error(const RawStream& stream) {
    const Raster& raster = *stream.raster;
    std::map<std::array<int, 3>, std::vector<double>> lights;
    for (const int field : {0, 1}) {
        for (const Dot& dot : stream.dots(field)) {
            const double across = dot.x / raster.dots * patches_a_side;
            const double down = (dot.row + 0.5) / raster.rows * patches_a_side;
            if (std::abs(std::fmod(across, 1) - 0.5) > 0.38 || std::abs(std::fmod(down, 1) - 0.5) > 0.38)
                continue;
            lights[{static_cast<int>(down) * patches_a_side + static_cast<int>(across), dot.colour,
                    dot.row % 2}]
                .push_back(logistic_light(dot.amplitude(), raster.sheet->black_volts));
        }
    }
    double worst = 0;
    for (const auto& [key, each] : lights) {
        const double mean = std::reduce(each.begin(), each.end()) / static_cast<double>(each.size());
        worst = std::max(worst, std::abs(srgb_level(mean) - patch_level(key[0])));
    }
    return worst;
}

TEST_CASE("dithered flat patches have their light within 1 of 255 with 8 bits, and within 2 with 6") {
    const Scratch scratch;
    write_patches();
    for (const auto& [panel, mode, miss_volts] :
         {std::tuple("acx302ak", "ntsc", 0.0), {"lcx026ale", "svga", 0.0}, {"acx306ak", "ntsc", 0.015}}) {
        for (const int bits : {8, 6}) {
            const std::string title = fmt::format("{} with {} bits", panel, bits);
            CAPTURE(title);
            StreamOptions options = coarse_options(*raster_of(panel, mode).sheet, bits, miss_volts);
            convert("patches.ppm", options);
            CHECK(worst_patch_error(RawStream()) <= (bits == 8 ? 1 : 2));
            CHECK(check("s.raw").ok() ==
                  (miss_volts == 0 || bits == 8));  // half a coarse step is too much DC
            options.dither = "off";
            convert("patches.ppm", options);
            CHECK(worst_patch_error(RawStream()) > 2);
        }
    }
}

TEST_CASE("6 complementary bits keep dithered patches within 2 of 255, also where black lies on a tie") {
    const Scratch scratch;
    write_patches();
    for (const auto& [panel, black_volts] : {std::pair("acx302ak", 4.0), {"acx306ak", 25 * 10.0 / 64}}) {
        const std::string title = panel;
        INFO(title);
        Sheet sheet = *raster_of(panel, "ntsc").sheet;
        sheet.black_volts = black_volts;
        StreamOptions options = coarse_options(sheet, 6, 5.0 / 64);
        options.set = {fmt::format("video.black_volts={}", black_volts)};
        convert("patches.ppm", options);
        const RawStream stream;
        CHECK(worst_patch_error(stream) <= 2);
        CHECK(std::ranges::max(stream.dots(), {}, &Dot::amplitude).amplitude() >= black_volts);
        CHECK(check("s.raw").ok());
    }
}

TEST_CASE("a dithered still has equal fields, and no code beyond white and the first that is black") {
    const Scratch scratch;
    write_patches();
    StreamOptions options = coarse_options(*raster_of("lcx027akb", "ntsc").sheet, 7);
    convert("patches.ppm", options);
    const RawStream stream;
    const std::vector<Dot> first = stream.dots(0);
    CHECK(std::ranges::equal(first, stream.dots(1),
                             [](const Dot& a, const Dot& b) { return std::abs(a.volts + b.volts) < 1e-9; }));
    constexpr double step_volts = 10.0 / 128;
    const auto [least, most] = std::ranges::minmax(first, {}, &Dot::amplitude);
    CHECK(least.amplitude() == doctest::Approx(step_volts * std::round(0.5 / step_volts)));
    CHECK(most.amplitude() == doctest::Approx(step_volts * std::ceil(4 / step_volts)));
}

TEST_CASE("auto leaves fine DACs exact, and patterns on a DAC with a code at VVC; on dithers a pattern") {
    const Scratch scratch;
    write_patches();
    const Sheet& sheet = *raster_of("acx306ak", "ntsc").sheet;
    const auto bytes_of_run = [&](int bits, const std::string& dither, bool of_pattern) {
        StreamOptions options = coarse_options(sheet, bits);
        options.dither = dither;
        of_pattern ? pattern("ramp", options) : convert("patches.ppm", options);
        return read_file("s.raw");
    };
    CHECK((bytes_of_run(14, "auto", false) == bytes_of_run(14, "off", false)));
    CHECK((bytes_of_run(8, "auto", true) == bytes_of_run(8, "off", true)));
    CHECK((bytes_of_run(8, "auto", true) != bytes_of_run(8, "on", true)));
}

TEST_CASE("a dithered pattern's black gets the first code that is dark enough, unless it is given in volts") {
    const Scratch scratch;
    constexpr double step_volts = 10.0 / 128;  // so the datasheet's 4 V are 51.2 steps
    for (const auto& [name, steps] : {std::pair("black", 52), {"contrast-black", 51}}) {
        StreamOptions options = coarse_options(*raster_of("acx306ak", "ntsc").sheet, 7);
        options.dither = "on";
        pattern(name, options);
        const auto [least, most] = std::ranges::minmax(RawStream().dots(), {}, &Dot::amplitude);
        CHECK(least.amplitude() == doctest::Approx(steps * step_volts));
        CHECK(most.amplitude() == doctest::Approx(steps * step_volts));
    }
}

TEST_CASE("with complementary codes, auto dithers the patterns of greys, and nothing that must be exact") {
    const Scratch scratch;
    const auto bytes_of = [](const char* name, const char* dither) {
        StreamOptions options = options_for("acx306ak");
        options.rig = "player";
        options.dither = dither;
        pattern(name, options);
        return read_file("s.raw");
    };
    for (const char* name : {"ramp", "steps", "multiburst", "zoneplate", "wedge"}) {
        const std::string bytes = bytes_of(name, "auto");
        CHECK_MESSAGE((bytes == bytes_of(name, "on") && bytes != bytes_of(name, "off")), name);
    }
    for (const char* name : {"bars", "grey", "com-flicker", "crosstalk"})
        CHECK_MESSAGE((bytes_of(name, "auto") == bytes_of(name, "off")), name);
    must("paneldrive bringup -p acx306ak --rig player -o cards; ! grep -r '\"dithered\"' cards");
}

TEST_CASE("the pattern grey tells its real amplitude if rounding moves it by more than the DC limit") {
    const Scratch scratch;
    const auto said = [](const std::string& options) {
        return must("paneldrive pattern grey -q -p acx306ak -o /dev/null 2>&1 --amplitude " + options);
    };
    // The player's codes lie at odd multiples of half a step: 6.5 * 3.009 * 3.3 V / 32 = 2.017 V.
    const std::string warning = said("1.9 --rig player");
    check_says(warning, {"the real amplitude is 2.017 V"});
    CHECK(std::ranges::count(warning, '\n') == 1);
    for (const char* options : {"2.0 --rig player", "1.9 --rig player --dither on", "1.9"})
        CHECK_MESSAGE(said(options).empty(), options);
}

TEST_CASE("on a monochrome panel, auto looks only at the curves of the colours that are shown") {
    const Scratch scratch;
    write_patches();
    StreamOptions options = coarse_options(*raster_of("lcx026ale", "svga").sheet, 13);
    // A step of 1.2 mV. Green and blue fall by 0.04 % in it, and red by 1 %, which is 16 of 255 near black.
    write_file(
        "logistic.csv",
        "0.5,1,1,1\n1.9,0.99,0.5,0.5\n2,0.11,0.47,0.47\n2.05,0.006,0.45,0.45\n4.5,0.005,0.005,0.005\n");
    for (const std::string colour : {"luma", "blue", "red"}) {
        CAPTURE(colour);
        options.color = colour;
        convert("patches.ppm", options);
        CHECK((read_file("s.raw.json").find("dithered") != std::string::npos) == (colour == "red"));
    }
}

}  // namespace
}  // namespace paneldrive::test
