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
    21.0526e6, {640, 720, 784, 848}, {400, 407, 415, 440}};  // with other porches

/// A white border around pixels that are each off, half on or on.
float desktop_level(const Modeline& mode, int x, int y, int colour) {
    if (x >= mode.across[0] || y >= mode.down[0]) return 0;
    if (x == 0 || y == 0 || x == mode.across[0] - 1 || y == mode.down[0] - 1) return 1;
    return static_cast<float>((x * x / 3 + y + colour * x / 2) % 3) / 2;
}

struct VgaWiring {
    double rate_hz = 0;
    double delay_pixels = 0;  ///< of the colours
    bool horizontal_is_high = false;
    bool vertical_is_high = false;
};

/// From the last shown line on. The colours take 0.4 pixels to change, so only the right phase gets them.
VideoLevels vga_samples(const Modeline& mode, const VgaWiring& wiring, double frames) {
    const int width = mode.across[3];
    const int total = width * mode.down[3];
    std::vector<std::array<float, 5>> pixels(total);
    for (int i = 0; i < total; ++i) {
        const int x = i % width;
        const int y = (i / width + mode.down[0] - 1) % mode.down[3];
        for (int colour = 0; colour < 3; ++colour)
            pixels[i][colour] = 0.6F * desktop_level(mode, x, y, colour) - 0.1F;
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
double worst_desktop_error(const DecodedVideo& decoded, const Modeline& mode, double gain = 1) {
    REQUIRE(decoded.facts.width == mode.across[0]);
    REQUIRE(decoded.facts.height == mode.down[0]);
    double worst = 0;
    for (int y = 0; y < mode.down[0]; y += 3) {
        for (int i = 0; i < 3 * mode.across[0]; ++i) {
            const double level = decoded.level(decoded.pictures.size() - 1, i / 3, y, i % 3);
            worst = std::max(worst, std::abs(level - gain * 255 * desktop_level(mode, i / 3, y, i % 3)));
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

    check_says(error_of([] { DecodedVideo("desktop.s8", "vga", {"rate=60M"}); }),
               {"no video", "29.79 kHz and 440 lines", "rate", "type"});
}

}  // namespace
}  // namespace paneldrive::test
