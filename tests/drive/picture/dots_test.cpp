#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

double wave(double position, int cycles) {
    return 0.5 + 0.2 * std::sin(2 * std::numbers::pi * cycles * position);
}

/// The least-squares shift of a sine of `cycles` along `position` (0 to 1), in that same unit.
double fitted_shift(const std::vector<std::pair<double, double>>& points, int cycles) {
    double ss = 0;
    double sc = 0;
    double cc = 0;
    std::complex<double> sum;
    for (const auto& [position, light] : points) {
        const std::complex<double> turn = std::polar(1.0, 2 * std::numbers::pi * cycles * position);
        ss += turn.imag() * turn.imag();
        sc += turn.imag() * turn.real();
        cc += turn.real() * turn.real();
        sum += (light - 0.5) * turn;
    }
    const std::complex<double> fit =
        std::complex(cc * sum.imag() - sc * sum.real(), ss * sum.real() - sc * sum.imag()) /
        (ss * cc - sc * sc);
    CHECK(std::abs(fit) == doctest::Approx(0.2).epsilon(0.01));
    return std::arg(fit) / (2 * std::numbers::pi * cycles);
}

constexpr int cycles_across = 19;
constexpr int cycles_down = 13;

/// For each colour and both kinds of row. The picture is mirrored as the options say.
void check_places(const StreamOptions& options, bool across, int field) {
    const RawStream stream;
    const Raster& raster = *stream.raster;
    const int rows = !options.wide ? raster.rows : raster.rows == 228 ? 171 : 169;
    const int top = (raster.rows - rows) / 2;
    std::map<int, std::vector<std::pair<double, double>>> kinds;
    for (const Dot& dot : stream.dots(field)) {
        const double x = options.scan_h == "left" ? 1 - dot.x / raster.dots : dot.x / raster.dots;
        const double y =
            options.scan_v == "up" ? 1 - (dot.row - top + 0.5) / rows : (dot.row - top + 0.5) / rows;
        if (std::min({x, 1 - x, y, 1 - y}) > 0.03)
            kinds[2 * dot.colour + dot.row % 2].emplace_back(across ? x : y, light_of(dot, *raster.sheet));
        if ((y < 0 || y > 1) && std::abs(dot.amplitude() - 4) > 0.001) FAIL("a 16:9 band is not black");
    }
    CHECK(kinds.size() == (raster.sheet->delta() ? 6 : 2));
    for (const auto& kind : kinds) {
        const double error =
            fitted_shift(kind.second, across ? cycles_across : cycles_down) * (across ? raster.dots : rows);
        CHECK_MESSAGE(std::abs(error) < 0.01, raster.title(), " ", options.scan_h, " ", options.scan_v, " ",
                      options.phase, " kind ", kind.first, ": ", error);
    }
}

StreamOptions linear_options(const Raster& raster) {
    StreamOptions options = options_for(raster.sheet->name, raster.mode);
    options.gamma = "1";
    options.fit = "stretch";
    use_linear_vt(options, *raster.sheet);
    return options;
}

TEST_CASE("every dot gets the picture at its own centre, in every mode and drive") {
    const Scratch scratch;
    write_ppm("across.ppm", 720, 48, [](int x, int, int) { return wave((x + 0.5) / 720, cycles_across); });
    write_ppm("down.ppm", 48, 480, [](int, int y, int) { return wave((y + 0.5) / 480, cycles_down); });
    const auto prove = [](const StreamOptions& options) {
        for (const bool across : {true, false}) {
            convert(across ? "across.ppm" : "down.ppm", options);
            check_places(options, across, 0);
        }
    };
    for (const Raster& raster : all_rasters()) {
        StreamOptions options = linear_options(raster);
        prove(options);
        if (raster.mode != "pal") continue;
        const std::string& panel = raster.sheet->name;
        options.scan_h = "left";
        prove(options);
        options.phase = "delay";
        options.scan_v = panel == "lcx027akb" ? "down" : "up";
        prove(options);
        options.scan_h = "right";
        options.wide = panel == "acx302ak" || panel == "lcx027akb";
        prove(options);
    }
}

/// Three like frames of 16-bit grey.
void write_interlaced(const std::string& path, int width, int height, char order,
                      const std::function<double(int)>& level) {
    std::string frame = "FRAME\n";
    for (int i = 0; i < width * height; ++i) {
        const long code = std::lround(65535 * level(i / width));
        frame += {static_cast<char>(code % 256), static_cast<char>(code / 256)};
    }
    write_file(path, fmt::format("YUV4MPEG2 W{0} H{1} F{2} I{3} Cmono16\n{4}{4}{4}", width, height,
                                 height == 576 ? "25:1" : "30000:1001", order, frame));
}

TEST_CASE("both fields of an interlaced source land at their true height") {
    const Scratch scratch;
    for (const Raster& raster : all_rasters()) {
        if (raster.mode != "ntsc" && raster.mode != "pal") continue;
        const int height = raster.mode == "pal" ? 576 : 480;
        write_interlaced("fields.y4m", 32, height, height == 576 ? 't' : 'b',
                         [&](int y) { return wave((y + 0.5) / height, cycles_down); });
        StreamOptions options = linear_options(raster);
        options.fields = 2;
        convert("fields.y4m", options);
        for (const int field : {0, 1}) check_places(options, false, field);
    }
}

TEST_CASE("pulse elimination takes source lines one for one") {
    const Scratch scratch;
    for (const auto& [mode, wide] : {std::pair("pal", false), {"ntsc", true}, {"pal", true}}) {
        const Raster& raster = raster_of("acx302ak", mode);
        const int lines = raster.mode == "pal" ? 288 : 240;
        write_interlaced("lines.y4m", 32, 2 * lines, 't', [&](int y) { return std::floor(y / 2.0) / lines; });
        StreamOptions options = linear_options(raster);
        options.vertical = "drop";
        options.wide = wide;
        options.fields = 2;
        convert("lines.y4m", options);
        const std::vector<Dot> dots = RawStream().dots(1);
        std::vector<double> shown;
        for (int row = wide ? 28 : 0; row < (wide ? 199 : 228); ++row)
            shown.push_back(light_of(dots[row * 882 + 100], *raster.sheet) * lines);
        CHECK(
            std::ranges::all_of(shown, [](double line) { return std::abs(line - std::round(line)) < 0.03; }));
        const double lines_a_row = (lines == 288 ? 7.0 / 6 : 1) * (wide ? 4.0 / 3 : 1);
        CHECK(std::abs(shown.back() - shown.front() - lines_a_row * static_cast<double>(shown.size() - 1)) <
              1.5);
        CHECK(std::abs(shown.front() + shown.back() - (lines - 1)) < 1.1);
    }
}

TEST_CASE("90, 50 and 10 % come out at V90, V50 and V10, and a fine checkerboard at V50") {
    const Scratch scratch;
    write_ppm("checker.ppm", 1600, 1200, [](int x, int y, int) { return (x + y) % 2; });
    for (const Raster& raster : all_rasters()) {
        if (raster.mode != "ntsc") continue;
        const Sheet& sheet = *raster.sheet;
        write_ppm("levels.ppm", 90, 60, [&](int x, int, int) {
            return std::pow(
                (std::array{0.9, 0.5, 0.1}.at(x / 30) - 1 / sheet.contrast) / (1 - 1 / sheet.contrast),
                1 / 2.2);
        });
        for (const int colour : {0, 1, 2}) {
            StreamOptions options = options_for(sheet.name, raster.mode);
            options.fit = "stretch";
            options.gamma = "2.2";
            if (!sheet.delta()) options.color = std::array{"red", "green", "blue"}.at(colour);
            convert("levels.ppm", options);
            const std::vector<Dot> dots = RawStream().dots();
            for (const int i : {0, 1, 2})
                CHECK(std::abs(
                          dot_near(dots, raster, (i + 0.5) / 3, 0.5, sheet.delta() ? colour : 1).amplitude() -
                          sheet.vt.at(colour).at(i)) < 0.005);
        }
        convert("checker.ppm", options_for(sheet.name, raster.mode));
        double worst = 0;
        for (const Dot& dot : RawStream().dots()) {
            if (dot.x > 9 && dot.x < raster.dots - 9 && dot.row > 3 && dot.row < raster.rows - 4)
                worst = std::max(worst, std::abs(dot.amplitude() - sheet.vt.at(dot.colour)[1]));
        }
        CHECK(worst < 0.005);
    }
}

TEST_CASE("lines too fine for the dots do not alias") {
    const Scratch scratch;
    const Raster& raster = raster_of("acx302ak", "ntsc");
    write_ppm("lines.ppm", 1440, 30,
              [](int x, int, int) { return wave((x + 0.5) / 1440, 270); });  // near one cycle a group
    convert("lines.ppm", linear_options(raster));
    CHECK(std::ranges::none_of(RawStream().dots(), [&](const Dot& dot) {
        return dot.x > 12 && dot.x < 868 && std::abs(light_of(dot, *raster.sheet) - 0.5) > 0.002;
    }));
}

TEST_CASE("640x480 goes pixel for pixel in vga mode, centred in black") {
    const Scratch scratch;
    const auto pixel = [](int x, int y, int /*colour*/) { return (x * 7 + y * 13) % 11 / 10.0; };
    write_ppm("vga.ppm", 640, 480, pixel);
    const Raster& raster = raster_of("lcx026ale", "vga");
    StreamOptions options = linear_options(raster);
    options.mode = options.fit = "";
    CHECK(convert("vga.ppm", options).mode == "vga");
    double worst = 0;
    for (const Dot& dot : RawStream().dots()) {
        const bool inside = dot.x > 2 && dot.x < 642 && dot.row >= 2 && dot.row < 482;
        worst = std::max(worst, std::abs(light_of(dot, *raster.sheet) -
                                         (inside ? pixel(static_cast<int>(dot.x) - 2, dot.row - 2, 0) : 0)));
    }
    CHECK(worst < 1e-4);
}

TEST_CASE("--fit contains, covers or stretches, and a near aspect fills the panel") {
    const Scratch scratch;
    const Raster& raster = raster_of("lcx027akb", "ntsc");
    const auto lit_part = [&](int width, const char* fit) {
        write_ppm("frame.ppm", width, 300, [&](int x, int, int) { return x < width / 4 ? 0 : 1; });
        StreamOptions options = linear_options(raster);
        options.fit = fit;
        convert("frame.ppm", options);
        const std::vector<Dot> dots = RawStream().dots();
        return static_cast<double>(std::ranges::count_if(
                   dots, [&](const Dot& dot) { return light_of(dot, *raster.sheet) > 0.5; })) /
               static_cast<double>(dots.size());
    };
    CHECK(std::abs(lit_part(600, "contain") - 0.75 * 400 / 600) < 0.005);
    CHECK(std::abs(lit_part(600, "cover") - 350.0 / 400) < 0.005);
    CHECK(std::abs(lit_part(600, "stretch") - 0.75) < 0.005);
    CHECK(std::abs(lit_part(408, "contain") - 0.75) < 0.005);
}

TEST_CASE("--color rgb makes three aligned streams, each as it would be alone") {
    const Scratch scratch;
    write_ppm("colour.ppm", 64, 48, [](int x, int y, int colour) { return (x + colour * y) % 64 / 63.0; });
    StreamOptions options = options_for("lcx026ale", "pc98");
    options.color = "rgb";
    options.scan_h = "right,left,right";
    options.scan_v = "down,down,up";
    CHECK(convert("colour.ppm", options).outputs ==
          std::vector<std::string>{"s.red.raw", "s.green.raw", "s.blue.raw"});
    for (const auto& [colour, across, downwards] :
         {std::tuple("red", "right", "down"), {"green", "left", "down"}, {"blue", "right", "up"}}) {
        options.color = colour;
        options.scan_h = across;
        options.scan_v = downwards;
        convert("colour.ppm", options);
        const std::string part = fmt::format("s.{}.raw", colour);
        CHECK((read_file(part) == read_file("s.raw")));
        CHECK(RawStream(part).edges("VCK") == RawStream("s.red.raw").edges("VCK"));
        CHECK(check(part).ok());
    }
}

TEST_CASE("--match-primaries keeps white, and puts a colour at its chromaticity") {
    const Scratch scratch;
    const Raster& raster = raster_of("acx302ak", "ntsc");
    const std::array source{0.6, 0.3, 0.2};
    write_ppm("patch.ppm", 64, 48, [&](int x, int, int colour) { return x < 32 ? 1 : source.at(colour); });
    StreamOptions options = linear_options(raster);
    options.match_primaries = true;
    convert("patch.ppm", options);
    const std::vector<Dot> dots = RawStream().dots();
    // XYZ of each primary, with the three summing to D65: BT.709's, and those of the datasheet's
    // chromaticities.
    const std::array<std::array<double, 3>, 3> bt709{
        {{0.4124, 0.2126, 0.0193}, {0.3576, 0.7152, 0.1192}, {0.1805, 0.0722, 0.9505}}};
    const std::array<std::array<double, 3>, 3> panel{
        {{0.4961, 0.2699, 0.0278}, {0.2585, 0.5734, 0.1081}, {0.1959, 0.1567, 0.9532}}};
    for (const int axis : {0, 1, 2}) {
        double error = 0;
        for (const int colour : {0, 1, 2})
            error += light_of(dot_near(dots, raster, 0.75, 0.5, colour), *raster.sheet) *
                         panel.at(colour).at(axis) -
                     source.at(colour) * bt709.at(colour).at(axis);
        CHECK(std::abs(error) < 0.001);
        CHECK(light_of(dot_near(dots, raster, 0.25, 0.5, axis), *raster.sheet) > 0.999);
    }
}

}  // namespace
}  // namespace paneldrive::test
