#include "core/panel/panel_file.hpp"
#include "input/sampled/decoded.hpp"
#include "job/setup/timing_choice.hpp"

namespace paneldrive::test {
namespace {

/// As X11 writes a mode: the shown size, the start and the end of sync, and the total.
struct Modeline {
    double pixel_hz = 0;
    std::array<int, 4> across{};
    std::array<int, 4> down{};
};
constexpr Modeline modeline_vga{25.175e6, {640, 656, 752, 800}, {480, 490, 492, 525}};
constexpr Modeline modeline_svga{50e6, {800, 856, 976, 1040}, {600, 637, 643, 666}};
constexpr Modeline modeline_pc98{
    21.0526e6, {640, 720, 784, 848}, {400, 407, 415, 440}};                          // with other porches
constexpr Modeline modeline_pico{25e6, {640, 656, 720, 800}, {480, 481, 483, 523}};  // pico-extras
constexpr Modeline modeline_480p{27e6, {720, 736, 798, 858}, {480, 489, 495, 525}};  // CEA-861
constexpr Modeline modeline_576p{27e6, {720, 732, 796, 864}, {576, 581, 586, 625}};
constexpr Modeline modeline_text{28.322e6, {720, 738, 846, 900}, {400, 412, 414, 449}};
constexpr Modeline modeline_mac{30.24e6, {640, 704, 768, 864}, {480, 483, 486, 525}};

/// A white border around pixels that are each off, half on or on.
float desktop_level(const Modeline& mode, int x, int y, int colour) {
    if (x == 0 || y == 0 || x == mode.across[0] - 1 || y == mode.down[0] - 1) return 1;
    return static_cast<float>((x * x / 3 + y + colour * x / 2) % 3) / 2;
}

/// Eight bars, of which the first is white and the last is grey. Eighths of the picture would be the same
/// signal with 640 pixels as with 720.
float vga_bars_level(const Modeline& /*mode*/, int x, int /*y*/, int colour) {
    const int bar = std::min(7, x / 83);
    return bar == 7 ? 0.5F : static_cast<float>(1 - (bar >> colour) % 2);
}

using VgaPainter = std::function<float(const Modeline& mode, int x, int y, int colour)>;

struct VgaWiring {
    double rate_hz = 0;
    double delay_pixels = 0;  ///< of the colours
    bool horizontal_is_high = false;
    bool vertical_is_high = false;
};

/// From the last shown line on. The colours take 0.4 pixels to change, so only the right phase gets them.
VideoLevels vga_samples(const Modeline& mode, const VgaWiring& wiring, double frames,
                        const VgaPainter& paint = desktop_level) {
    const int width = mode.across[3];
    const int total = width * mode.down[3];
    std::vector<std::array<float, 5>> pixels(total);
    for (int i = 0; i < total; ++i) {
        const int x = i % width;
        const int y = (i / width + mode.down[0] - 1) % mode.down[3];
        const bool is_shown = x < mode.across[0] && y < mode.down[0];
        for (int colour = 0; colour < 3; ++colour)
            pixels[i][colour] = (is_shown ? 0.6F * paint(mode, x, y, colour) : 0) - 0.1F;
        pixels[i][3] = (x >= mode.across[1] && x < mode.across[2]) == wiring.horizontal_is_high ? 0.9F : 0;
        pixels[i][4] = (y >= mode.down[1] && y < mode.down[2]) == wiring.vertical_is_high ? 0.9F : 0;
    }
    const double pixels_a_sample = mode.pixel_hz / wiring.rate_hz;
    VideoLevels video(5 * static_cast<std::size_t>(frames * total / pixels_a_sample));
    double place = total;
    for (auto sample = video.begin(); sample != video.end(); sample += 5) {
        const double late = place - wiring.delay_pixels + 0.2;
        const auto pixel = static_cast<int>(late);
        const auto rest = static_cast<float>(std::max(0.0, 1 - (late - pixel) / 0.4));
        const auto& now = pixels[pixel % total];
        const auto& before = pixels[(pixel - 1) % total];
        for (int colour = 0; colour < 3; ++colour)
            sample[colour] = now[colour] + rest * (before[colour] - now[colour]);
        std::copy_n(&pixels[static_cast<int>(place) % total][3], 2, sample + 3);
        place += pixels_a_sample;
    }
    return video;
}

/// Over every third row of the last picture, out of 255.
double worst_desktop_error(const DecodedVideo& decoded, const Modeline& mode, double gain = 1,
                           const VgaPainter& paint = desktop_level) {
    REQUIRE(decoded.pictures.back().picture.x.count == mode.across[0]);
    REQUIRE(decoded.pictures.back().picture.y.count == mode.down[0]);
    double worst = 0;
    for (int y = 0; y < mode.down[0]; y += 3) {
        for (int i = 0; i < 3 * mode.across[0]; ++i) {
            const double level = decoded.level(decoded.pictures.size() - 1, i / 3, y, i % 3);
            worst = std::max(worst, std::abs(level - gain * 255 * paint(mode, i / 3, y, i % 3)));
        }
    }
    return worst;
}

TEST_CASE("each computer mode comes back pixel for pixel, whatever the polarities and the phase") {
    const Scratch scratch;
    const Panel panel = load_panel("lcx026ale");
    for (const auto& [name, mode, wiring] :
         {std::tuple("vga", modeline_vga, VgaWiring{60e6, 0.45, false, false}),
          std::tuple("svga", modeline_svga, VgaWiring{110e6, -0.3, true, true}),
          std::tuple("pc98", modeline_pc98, VgaWiring{48e6, 2.6, false, true})}) {
        const std::string wanted = name;
        INFO(wanted);
        write_samples<std::uint8_t>("desktop.u8", vga_samples(mode, wiring, 1.2));
        const DecodedVideo decoded("desktop.u8", "vga", {fmt::format("rate={}", wiring.rate_hz * 1.001)});
        CHECK(worst_desktop_error(decoded, mode) < 4);
        CHECK(choose_mode(panel, decoded.facts).name == wanted);
        CHECK(decoded.pictures[0].end_s == doctest::Approx(mode.across[3] * mode.down[3] / mode.pixel_hz));
    }
}

TEST_CASE("VGA survives noise and a gap, and takes its white from an option") {
    const Scratch scratch;
    VideoLevels video = with_noise(vga_samples(modeline_pc98, {.rate_hz = 50e6}, 3.1), 0.003F);
    std::fill_n(video.begin() + std::ssize(video) / 2, 100'000, 0.0F);
    write_samples<std::int8_t>("desktop.s8", video);
    const DecodedVideo decoded("desktop.s8", "vga", {"rate=50M", "white=1.2"});
    CHECK(decoded.pictures.size() == 3);
    CHECK(decoded.warnings.size() == 1);
    CHECK(worst_desktop_error(decoded, modeline_pc98, 0.5) < 10);  // of steps of 64

    check_says(error_of([] { DecodedVideo("desktop.s8", "vga", {"rate=100M"}); }),
               {"no video", "49.65 kHz", "112.8 Hz and 440 lines", "rate", "type"});
}

DecodedVideo decode_vga(const VideoLevels& video, double rate_hz) {
    write_samples<std::uint8_t>("video.u8", video);
    return {"video.u8", "vga", {fmt::format("rate={}", rate_hz)}};
}

TEST_CASE(
    "the rasters of microcontrollers, consoles and DOS come back pixel for pixel, in their shape and time") {
    const Scratch scratch;
    Modeline with_vesa_syncs = modeline_480p;
    with_vesa_syncs.across[2] = 838;
    with_vesa_syncs.down[2] = 491;
    for (const Modeline& mode :
         {modeline_pico, modeline_480p, modeline_576p, modeline_text, modeline_mac, with_vesa_syncs}) {
        INFO(mode.pixel_hz, " Hz, ", mode.across[3], " clocks");
        const DecodedVideo decoded = decode_vga(vga_samples(mode, {.rate_hz = 71e6}, 1.2), 71e6);
        CHECK(worst_desktop_error(decoded, mode) < 4);
        CHECK(decoded.pictures[0].picture.aspect == doctest::Approx(4.0 / 3));
        CHECK(decoded.pictures[0].end_s == doctest::Approx(mode.across[3] * mode.down[3] / mode.pixel_hz));
    }
}

TEST_CASE("no frame loses what is lit, when a picture lights its borders late") {
    const Scratch scratch;
    constexpr Modeline odd_porches{25.175e6, {640, 690, 750, 800}, {480, 510, 512, 527}};
    constexpr Modeline with_border{25.175e6, {656, 664, 760, 800}, {496, 498, 500, 525}};  // IBM's overscan
    const VgaPainter black = [](const Modeline&, int, int, int) { return 0.0F; };
    const VgaPainter spot = [](const Modeline&, int x, int y, int) {
        return x / 100 == 3 && y / 100 == 2 ? 1.0F : 0.0F;
    };
    const VgaPainter dim_around = [&](const Modeline& mode, int x, int y, int) {
        return std::max(0.1F, spot(mode, x, y, 0));
    };
    for (const auto& [mode, before, after] :
         {std::tuple(odd_porches, spot, VgaPainter(desktop_level)), std::tuple(odd_porches, spot, dim_around),
          std::tuple(with_border, spot, VgaPainter(desktop_level)),
          std::tuple(modeline_text, black, VgaPainter(desktop_level))}) {
        const std::string size = fmt::format("{} x {}", mode.across[0], mode.down[0]);
        INFO(size);
        const VgaWiring wiring{.rate_hz = 2.5 * mode.pixel_hz};
        VideoLevels video = vga_samples(mode, wiring, 2.1, after);
        std::ranges::copy(vga_samples(mode, wiring, 1.01, before), video.begin());
        const DecodedVideo decoded = decode_vga(with_noise(video, 0.001F), wiring.rate_hz);
        CHECK(decoded.pictures.size() == 2);
        CHECK(worst_desktop_error(decoded, mode, 1, after) < 8);
    }
}

TEST_CASE("a dim border and one column too many are shown, and a ghost is cut off with a warning") {
    const Scratch scratch;
    constexpr Modeline with_border{25.175e6, {656, 664, 760, 800}, {496, 498, 500, 525}};
    constexpr Modeline one_more{25.175e6, {641, 656, 752, 800}, {480, 490, 492, 525}};
    const VgaPainter dim_border = [](const Modeline& mode, int x, int y, int colour) {
        return x < 8 || y < 8 || x >= 648 || y >= 488 ? 0.1F : desktop_level(mode, x, y, colour);
    };
    constexpr double rate_hz = 60e6;
    for (const auto& [mode, paint] :
         {std::pair(with_border, dim_border), std::pair(one_more, VgaPainter(desktop_level))}) {
        const DecodedVideo decoded =
            decode_vga(vga_samples(mode, {.rate_hz = rate_hz}, 1.15, paint), rate_hz);
        CHECK(worst_desktop_error(decoded, mode, 1, paint) < 4);
        CHECK(decoded.warnings.empty());
    }

    VideoLevels video = vga_samples(modeline_vga, {.rate_hz = rate_hz}, 1.15);
    constexpr std::size_t echo = 5 * 20;  // eight pixels
    for (std::size_t i = video.size() - 1; i >= echo; --i)
        if (i % 5 < 3) video[i] += 0.1F * video[i - echo];
    const DecodedVideo decoded = decode_vga(video, rate_hz);
    CHECK(decoded.facts.width == 640);
    REQUIRE(decoded.warnings.size() == 1);
    check_says(decoded.warnings[0], {"ghost", "cut off"});
}

TEST_CASE("crosstalk from sync does not grow the picture, and composite sync serves as horizontal sync") {
    const Scratch scratch;
    VideoLevels video = vga_samples(modeline_vga, {.rate_hz = 60e6}, 1.15);
    for (std::size_t i = 0; i + 20 < video.size(); i += 5) {
        const float step = video[i + 18] - video[i + 3];
        for (std::size_t colour = 0; colour < 3; ++colour) video[i + 15 + colour] += 0.1F * step;
        if (video[i + 4] == 0) video[i + 3] = 0.9F - video[i + 3];
    }
    const DecodedVideo decoded = decode_vga(video, 60e6);
    CHECK(worst_desktop_error(decoded, modeline_vga) < 4);
    CHECK(decoded.warnings.empty());
}

TEST_CASE("the refusal of 1080p, whose pulses are very short, gives its rates") {
    const Scratch scratch;
    constexpr Modeline full_hd{
        148.5e6 / 4, {480, 502, 513, 550}, {1080, 1084, 1089, 1125}};  // CEA-861, in fours
    check_says(error_of([&] { decode_vga(vga_samples(full_hd, {.rate_hz = 50e6}, 1.15), 50e6); }),
               {"67.50 kHz", "60.0 Hz and 1125 lines"});
}

TEST_CASE("the width of a picture with few edges helps to tell its clocks") {
    const Scratch scratch;
    constexpr Modeline short_lines{25.175e6, {640, 660, 755, 794}, {480, 494, 496, 528}};
    const VgaPainter white = [](const Modeline&, int, int, int) { return 1.0F; };
    // At this rate each line of the Pico has its samples in the same places.
    for (const auto& [mode, paint] :
         {std::pair(short_lines, VgaPainter(vga_bars_level)), std::pair(modeline_pico, white)})
        CHECK(worst_desktop_error(decode_vga(vga_samples(mode, {.rate_hz = 54e6}, 1.15, paint), 54e6), mode,
                                  1, paint) < 12);
}

TEST_CASE("a picture without edges is shown whole, by its syncs or by its width") {
    const Scratch scratch;
    Modeline with_vesa_syncs = modeline_480p;
    with_vesa_syncs.across[2] = 838;
    with_vesa_syncs.down[2] = 491;
    const VgaPainter hill = [](const Modeline& mode, int x, int, int) {
        return std::min(1.0F, static_cast<float>(std::min(x + 1, mode.across[0] - x)) / 4);
    };
    for (const Modeline& mode : {modeline_vga, modeline_480p, with_vesa_syncs}) {
        // So slow a rate tells no clock.
        const DecodedVideo decoded = decode_vga(vga_samples(mode, {.rate_hz = 30e6}, 1.2, hill), 30e6);
        CHECK(decoded.facts.width == mode.across[0]);
        CHECK(decoded.level(0, 0, 100, 0) < 200);
        CHECK(decoded.level(0, mode.across[0] - 1, 100, 0) < 200);
        CHECK(decoded.level(0, 6, 0, 0) > 250);
        CHECK(decoded.level(0, mode.across[0] - 7, 479, 0) > 250);
    }
}

TEST_CASE("VGA with random rasters, syncs and levels comes back, or the error says what was measured") {
    const Scratch scratch;
    for (int seed = 0; seed < (SANITIZED ? 3 : 14); ++seed) {
        Dice dice(seed);
        Modeline mode = std::array{modeline_vga,  modeline_svga, modeline_480p,
                                   modeline_576p, modeline_text, modeline_pico}
                            .at(seed % 6);
        const bool is_far = seed % 7 == 2;
        mode.pixel_hz *= is_far ? 1.93 : dice.between(0.96, 1.04);
        mode.down[3] += dice.whole(-6, 6);
        const int sync_lines = dice.whole(1, 8);
        mode.down[1] = dice.whole(mode.down[0] + 1, mode.down[3] - sync_lines - 2);
        mode.down[2] = mode.down[1] + sync_lines;
        const int pulse = dice.whole(32, 100);
        mode.across[1] = dice.whole(mode.across[0] + 4, mode.across[3] - pulse - 8);
        mode.across[2] = mode.across[1] + pulse;
        const VgaWiring wiring{mode.pixel_hz * dice.between(2.2, 2.8), dice.between(-1, 1), dice.one_in(2),
                               dice.one_in(2)};
        const VgaPainter paint = dice.one_in(2) ? vga_bars_level : desktop_level;
        INFO("seed ", seed);
        VideoLevels video = with_noise(vga_samples(mode, wiring, 1.15, paint), 0.002F);
        const auto gain = static_cast<float>(dice.between(0.7, 1.05));
        for (float& level : video) level *= gain;
        if (is_far) {
            check_says(error_of([&] { decode_vga(video, wiring.rate_hz); }),
                       {fmt::format("{:.2f} kHz", mode.pixel_hz / mode.across[3] / 1000),
                        fmt::format("{} lines", mode.down[3])});
        } else {
            CHECK(worst_desktop_error(decode_vga(video, wiring.rate_hz), mode, 1, paint) < 12);
        }
    }
}

}  // namespace
}  // namespace paneldrive::test
