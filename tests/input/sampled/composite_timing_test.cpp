// Composite video as consoles, home computers and microcontrollers make it.
#include <complex>
#include <numbers>

#include "input/sampled/decoded.hpp"

namespace paneldrive::test {
namespace {

constexpr double ntsc_carrier_hz = 315e6 / 88;
constexpr double pal_carrier_hz = 4'433'618.75;

enum class VerticalShape { serrated, one_pulse_a_line, flat };

struct HomeVideo {
    double rate_hz = 13.5e6;
    double line_us = 64;
    std::vector<double> field_lines{312};  ///< in turn
    double pulse_us = 4.7;
    VerticalShape vertical = VerticalShape::one_pulse_a_line;
    double vertical_lines = 3;
    bool lines_restart = false;  ///< with each field
    double sync_part = 1;        ///< of the standard's depth
    double carrier_hz = 0;
    bool is_pal = false;
    double first_line = -20;
    double fields = 3.1;
    double burst_us = 5.4;  ///< its start
    double white_us = 99;   ///< where the left bar starts, if that is before the picture

    [[nodiscard]] bool has_625_lines() const { return field_lines[0] >= 287.5; }
    [[nodiscard]] double standard_line_us() const { return has_625_lines() ? 64 : 286 / 4.5; }

    /// `line` is counted from the field's start, and `phase` from the line's.
    [[nodiscard]] bool is_sync(double line, double lines_left, double phase) const {
        const double in_half_us = (phase < 0.5 ? phase : phase - 0.5) * line_us;
        const bool is_serrated = vertical == VerticalShape::serrated;
        if (line < vertical_lines) {
            return vertical == VerticalShape::flat ||
                   (is_serrated ? in_half_us < line_us / 2 - 4.7 : phase * line_us < line_us - 4.7);
        }
        const bool equalises = is_serrated && (line < vertical_lines + 2.5 || lines_left < 2.5);
        return equalises ? in_half_us < 2.3 : phase * line_us < pulse_us;
    }
};

/// White, and then the bars of 75 %. The lower half has them in reverse.
std::array<double, 3> home_bar(int bar, bool has_colour) {
    std::array<double, 3> rgb{};
    for (int colour = 0; colour < 3; ++colour)
        rgb.at(colour) = bar == 0 ? 1 : 0.75 * (1 - (bar >> colour) % 2);
    if (!has_colour) rgb.fill(0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2]);
    return rgb;
}

/// With the levels and places of ITU-R BT.470, where white is 0.5. The picture keeps its part of a line.
VideoLevels home_samples(const HomeVideo& video) {
    const bool is_tall = video.has_625_lines();
    const double depth = is_tall ? 3 / 7.0 : 0.4;
    std::array<double, 8> lumas{};
    std::array<std::complex<double>, 8> chromas{};
    for (int bar = 0; bar < 8; ++bar) {
        const auto rgb = home_bar(bar, video.carrier_hz > 0);
        lumas.at(bar) = home_bar(bar, false)[0];
        chromas.at(bar) = {0.492 * (rgb[2] - lumas.at(bar)), 0.877 * (rgb[0] - lumas.at(bar))};
    }
    const auto burst =
        std::polar(video.carrier_hz > 0 ? depth / 2 : 0, std::numbers::pi * (video.is_pal ? 0.75 : 1));
    const auto turn = std::polar(1.0, 2 * std::numbers::pi * video.carrier_hz / video.rate_hz);
    const double lines_a_sample = 1e6 / video.line_us / video.rate_hz;
    VideoLevels levels(static_cast<std::size_t>(video.fields * video.field_lines[0] / lines_a_sample));
    std::complex<double> carrier = 1;
    std::size_t field = 0;
    double start = -video.field_lines[0];
    double end = 0;
    double at = video.first_line;
    for (float& level : levels) {
        at += lines_a_sample;
        carrier *= turn;
        if (at >= end) {
            start = end;
            end += video.field_lines[field++ % video.field_lines.size()];
        }
        const double lines = video.lines_restart ? at - start : at;
        const double phase = lines - std::floor(lines);
        const double us = phase * video.standard_line_us();
        const double x = is_tall ? (us - 10.4) / 52 : (us - 9.2) / 52.9;
        const double y = is_tall ? (at - start - phase - 21.9) / 288 : (at - start - phase - 18.9) / 240;
        double luma = 0;
        std::complex<double> chroma = us > video.burst_us && us < video.burst_us + 2.4 ? burst : 0;
        if (video.is_sync(at - start, end - at, phase)) {
            luma = -depth * video.sync_part;
            chroma = 0;
        } else if ((x >= 0 || us > video.white_us) && x < 1 && y >= 0 && y < 1 && end - at > 3) {
            const int bar = y < 0.5 ? static_cast<int>(8 * x) : 7 - static_cast<int>(8 * x);
            luma = lumas.at(bar);
            chroma = chromas.at(bar);
        }
        const double v_sign = video.is_pal && static_cast<int>(lines + 1000) % 2 == 1 ? -1 : 1;
        level = static_cast<float>(
            (luma + chroma.real() * carrier.imag() + v_sign * chroma.imag() * carrier.real()) / 2);
    }
    return levels;
}

DecodedVideo decode_home(const HomeVideo& video, float gain = 1, float offset = 0) {
    VideoLevels levels = with_noise(home_samples(video), 0.004F);
    for (float& level : levels) level = gain * level + offset;
    write_samples<std::uint8_t>("home.u8", levels);
    Words options{fmt::format("rate={}", video.rate_hz)};
    if (!video.has_625_lines()) options.emplace_back("setup=off");
    return {"home.u8", "composite", options};
}

/// Looks at the rows just above and below the middle, so the picture must also lie in its place.
void check_home_bars(const DecodedVideo& decoded, const HomeVideo& video) {
    REQUIRE(decoded.pictures.size() >= 2);
    CHECK(decoded.warnings.empty());
    CHECK(decoded.facts.interlaced == (!video.lines_restart && std::fmod(video.field_lines[0], 1) != 0));
    CHECK(decoded.pictures[0].end_s * 1e6 / (video.field_lines[0] * video.line_us) ==
          doctest::Approx(1).epsilon(0.006));
    const int middle = video.has_625_lines() ? 144 : 120;
    double worst = 0;
    for (std::size_t index = 0; index < decoded.pictures.size(); ++index) {
        for (int i = 0; i < 2 * 8 * 3; ++i) {
            const bool is_lower = i >= 24;
            const int bar = i / 3 % 8;
            const int left = (2 * bar + 1) * decoded.facts.width / 16 - 8;
            double sum = 0;
            for (int k = 0; k < 16 * 8; ++k)
                sum += decoded.level(index, left + k % 16, (is_lower ? middle + 2 : middle - 10) + k / 16,
                                     i % 3);
            const double wanted = home_bar(is_lower ? 7 - bar : bar, video.carrier_hz > 0).at(i % 3);
            worst = std::max(worst, std::abs(sum / (16 * 8) - 255 * wanted));
        }
    }
    CHECK(worst < 8);
}

TEST_CASE("the composite video of real machines comes back") {
    const Scratch scratch;
    constexpr auto flat = VerticalShape::flat;
    for (const auto& [name, video] : std::initializer_list<std::pair<std::string, HomeVideo>>{
             {"Arduino's TVout", {.vertical_lines = 7}},
             {"NES", {.line_us = 341 / 1.5 / 3.579545, .field_lines = {262}, .carrier_hz = ntsc_carrier_hz}},
             {"Atari 2600, whose game is late",
              {.line_us = 228 / 3.579545,
              .field_lines = {262, 262, 266},
              .vertical = flat,
              .carrier_hz = ntsc_carrier_hz,
              .fields = 4.1}},
             {"Atari 2600 with a European game",
              {.line_us = 228 / 3.579545, .vertical = flat, .carrier_hz = ntsc_carrier_hz}},
             {"ZX81",
              {.line_us = 207 / 3.25,
              .field_lines = {309.5},
              .pulse_us = 4.9,
              .vertical = flat,
              .vertical_lines = 6.1,
              .lines_restart = true}},
             {"PAL whose lines are half a cycle too long",
              {.line_us = 284.25 / 4.43361875,
              .field_lines = {312.5},
              .carrier_hz = pal_carrier_hz,
              .is_pal = true}},
             {"a flat vertical sync that fills the blanking", {.vertical = flat, .vertical_lines = 20}},
             {"short line pulses", {.pulse_us = 2.2}},
             {"NTSC's burst right after a short pulse",
              {.field_lines = {262}, .pulse_us = 3, .carrier_hz = ntsc_carrier_hz, .burst_us = 3.3}},
             {"PAL's burst right after a short pulse",
              {.pulse_us = 3, .carrier_hz = pal_carrier_hz, .is_pal = true, .burst_us = 3.6}},
             {"a burst in its usual place after a short pulse",
              {.pulse_us = 3, .carrier_hz = pal_carrier_hz, .is_pal = true}},
             {"white that starts early", {.white_us = 7}},
             {"long line pulses", {.pulse_us = 7.6}},
             {"a start within a long vertical sync", {.vertical_lines = 10, .first_line = 4.3}}}) {
        const std::string which = name;
        INFO(which);
        check_home_bars(decode_home(video), video);
    }
}

TEST_CASE("a vertical sync that runs free stays locked") {
    const Scratch scratch;
    using enum VerticalShape;
    for (const auto& [lines, shape] :
         {std::pair(262.25, flat), {262.25, serrated}, {312.6, one_pulse_a_line}}) {
        const double which = lines;
        INFO(which);
        const DecodedVideo decoded = decode_home({.field_lines = {lines}, .vertical = shape, .fields = 7.1});
        CHECK(decoded.warnings.empty());
        CHECK(decoded.pictures.back().end_s * 1e6 / (7 * lines * 64) == doctest::Approx(1).epsilon(0.006));
    }
}

TEST_CASE("a console that turns interlace off and on again stays locked") {
    const Scratch scratch;
    HomeVideo video{.field_lines = std::vector(20, 262.5), .vertical = VerticalShape::flat, .fields = 20.1};
    video.field_lines[2] = video.field_lines[3] = 262;
    const DecodedVideo decoded = decode_home(video);
    CHECK(decoded.warnings.empty());
    const auto is_field = [&](std::size_t i) {
        return decoded.pictures.at(i).picture.y.first != decoded.pictures.at(i + 1).picture.y.first;
    };
    CHECK(is_field(0));
    CHECK_FALSE(is_field(5));
    CHECK(is_field(decoded.pictures.size() - 2));
}

TEST_CASE("noise, superwhite and overshoot do not pass for weak sync") {
    const Scratch scratch;
    for (const auto& [white, overshoot, noise] :
         {std::tuple(1.0F, 0.0F, 0.15F), {1.1F, 0.0F, 0.1F}, {1.1F, 0.25F, 0.03F}}) {
        const float which = noise;
        INFO("noise ", which);
        VideoLevels levels = home_samples({});
        float slow = 0;
        for (float& level : levels) {
            if (level > 0.49F) level *= white;
            slow += (level - slow) / 8;  // a time constant of 0.6 us
            level += overshoot * (level - slow);
        }
        write_samples<std::int16_t>("home.s16", with_noise(levels, noise / 2));
        const DecodedVideo decoded("home.s16", "composite", {"rate=13.5M"});
        CHECK_FALSE(has(decoded.notices, "weak sync"));
        double sum = 0;
        for (int i = 0; i < 40 * 100; ++i)
            sum += decoded.level(decoded.pictures.size() - 1, decoded.facts.width * 3 / 16 - 20 + i % 40,
                                 20 + i / 40, 1);
        CHECK(sum / (40 * 100) == doctest::Approx(255 * home_bar(1, false)[1]).epsilon(0.05));
    }
}

TEST_CASE("a dropout does not pass for a vertical sync") {
    const Scratch scratch;
    const HomeVideo video{.vertical_lines = 2};
    for (const auto& [line, length] : {std::pair(20 + 300, 1), std::pair(20 + 312 + 9, 6)}) {
        VideoLevels levels = home_samples(video);
        std::fill_n(levels.begin() + 864 * line, 864 * length, -0.21F);
        write_samples<std::uint8_t>("home.u8", levels);
        check_home_bars(DecodedVideo("home.u8", "composite", {"rate=13.5M"}), video);
    }
}

TEST_CASE("a white bar does not pass for sync, when the true one is too long") {
    const Scratch scratch;
    check_says(error_of([] { decode_home({.pulse_us = 10}); }), {"no video", "15.6", "and 312 lines"});
}

HomeVideo random_home_video(Dice& dice) {
    HomeVideo video{.rate_hz = dice.between(12e6, 18e6)};
    const bool is_tall = dice.one_in(2);
    const int spread = dice.one_in(3) ? 18 : 4;
    const bool is_interlaced = dice.one_in(3);
    video.field_lines = {(is_tall ? 312 : 262) + dice.whole(-spread, spread) + (is_interlaced ? 0.5 : 0)};
    video.line_us =
        video.standard_line_us() * (dice.one_in(2) ? dice.between(0.95, 1.05) : dice.between(0.99, 1.01));
    video.vertical = static_cast<VerticalShape>(dice.whole(0, 2));
    video.vertical_lines = dice.whole(1, 10);
    video.sync_part = dice.one_in(4) ? dice.between(0.45, 0.8) : 1;
    video.is_pal = is_tall;
    if (!dice.one_in(3)) video.carrier_hz = is_tall ? pal_carrier_hz : ntsc_carrier_hz;
    video.pulse_us = dice.between(3.7, video.carrier_hz > 0 ? 5.1 : 6.3);
    video.first_line = dice.between(-100, -2);
    video.fields = 2.5;
    return video;
}

TEST_CASE("composite video with random rasters, syncs and levels comes back, or the error names the cause") {
    const Scratch scratch;
    for (int seed = 0; seed < (SANITIZED ? 10 : 60); ++seed) {
        INFO("seed ", seed);
        Dice dice(seed);
        HomeVideo video = random_home_video(dice);
        const auto gain = static_cast<float>(dice.between(0.7, 1.3) * (dice.one_in(3) ? -1 : 1));
        const auto offset = static_cast<float>(dice.between(-0.2, 0.2));
        if (seed % 6 != 5) {
            check_home_bars(decode_home(video, gain, offset), video);
            continue;
        }
        std::string cause;
        const int fault = seed / 6 % 3;
        if (fault == 0) {
            const int line_khz = dice.whole(18, 28);
            video.line_us = 1000 / (line_khz + 0.05);
            cause = fmt::format("has {}.0", line_khz);
        } else if (fault == 1) {
            video.field_lines = {1.0 * dice.whole(150, 230)};
            cause = fmt::format("and {} lines", video.field_lines[0]);
        } else {
            video.vertical_lines = 0;
            cause = "no two vertical syncs";
        }
        check_says(error_of([&] { decode_home(video, gain, offset); }), {"no video", cause});
    }
}

}  // namespace
}  // namespace paneldrive::test
