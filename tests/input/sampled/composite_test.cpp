#include <map>
#include <numbers>

#include "input/sampled/decoded.hpp"
#include "support/every_target.hpp"

namespace paneldrive::test {
namespace {

// The test card is 720 pixels wide. From the top down it has bars, a white box on black, stripes at about
// the frequency of the subcarrier, and a band that is white only in the top field.
constexpr std::array<std::array<int, 3>, 8> card_bars{{{255, 255, 255},
                                                       {191, 191, 0},
                                                       {0, 191, 191},
                                                       {40, 200, 60},
                                                       {191, 0, 191},
                                                       {230, 30, 30},
                                                       {0, 0, 255},
                                                       {16, 16, 16}}};
constexpr int card_box_left = 40;
constexpr int card_box_right = 680;
constexpr int card_box_top = 200;
constexpr int card_box_bottom = 260;
constexpr int card_stripes_top = 300;
constexpr int card_band_top = 400;

double card_level(int x, int y, int colour, int height) {
    if (y < 160) return card_bars.at(x / 90).at(colour) / 255.0;
    if (y >= card_band_top) return y % 2 == 0 ? 1 : 0;
    const double cycles_a_pixel = height == 480 ? 0.26 : 0.32;
    if (y >= card_stripes_top) return 0.5 + 0.3 * std::sin(2 * std::numbers::pi * cycles_a_pixel * x);
    return x >= card_box_left && x < card_box_right && y >= card_box_top && y < card_box_bottom ? 1 : 0;
}

/// Five frames of the card from hacktv, which takes a while to start, so they are kept.
const VideoLevels& hacktv_card(std::string_view mode, int rate_hz) {
    static std::map<std::pair<std::string, int>, VideoLevels> videos;
    VideoLevels& video = videos[{std::string(mode), rate_hz}];
    if (!video.empty()) return video;
    const int height = mode.starts_with("ntsc") ? 480 : 576;
    // The card must span the active line, which is 52 us in BT.470. Since 2024 hacktv takes a picture that is
    // 720 wide for BT.601's line of 53.3 us, and crops it. So each pixel is written twice.
    write_ppm("card.ppm", 2 * 720, height,
              [&](int x, int y, int c) { return card_level(x / 2, y, c, height); });
    const double frame_s = height == 480 ? 1.001 / 30 : 0.04;
    video.resize(std::lround(5 * frame_s * rate_hz));
    must(
        fmt::format("head -c {} < <(hacktv -o file:- -t int16 -m {} -s {} --noaudio -r --ffmt image2 --fopts "
                    "loop=1 ffmpeg:card.ppm 2> hacktv.log) > hacktv.s16",
                    2 * video.size(), mode, rate_hz));
    const std::string bytes = read_file("hacktv.s16");
    REQUIRE_MESSAGE(bytes.size() == 2 * video.size(), read_file("hacktv.log"));
    const auto* codes = reinterpret_cast<const std::int16_t*>(bytes.data());
    std::transform(codes, codes + video.size(), video.begin(),
                   [](std::int16_t code) { return static_cast<float>(code) / 32'768; });
    return video;
}

const VideoLevels& pal_card() {
    return hacktv_card("pal", 16'000'000);
}

const VideoLevels& ntsc_card() {
    return hacktv_card("ntsc", 13'500'000);
}

template <typename Stored = std::int16_t>
DecodedVideo decode_composite(const VideoLevels& video, const Words& options) {
    write_samples<Stored>("video.bin", video);
    return {"video.bin", "composite", options};
}

/// The mean over 40 pixels of the card and 20 rows of a field.
double card_patch(const DecodedVideo& decoded, std::size_t index, int x, int y, int colour) {
    const int left = (x - 20) * decoded.facts.width / 720;
    const int width = 40 * decoded.facts.width / 720;
    double sum = 0;
    for (int i = 0; i < 20 * width; ++i)
        sum += decoded.level(index, left + i % width, y / 2 - 10 + i / width, colour);
    return sum / (20 * width);
}

/// Of any colour of any bar, in any picture.
double worst_bar_error(const DecodedVideo& decoded, bool monochrome = false) {
    double worst = 0;
    for (std::size_t index = 0; index < decoded.pictures.size(); ++index) {
        for (int i = 0; i < 24; ++i) {
            const auto& bar = card_bars.at(i / 3);
            const double wanted =
                monochrome ? 0.299 * bar[0] + 0.587 * bar[1] + 0.114 * bar[2] : bar.at(i % 3);
            worst =
                std::max(worst, std::abs(card_patch(decoded, index, i / 3 * 90 + 45, 80, i % 3) - wanted));
        }
    }
    return worst;
}

/// Checks the colours of every picture, and where the box lies in the last one.
void check_card(const DecodedVideo& decoded, std::size_t pictures) {
    REQUIRE(decoded.pictures.size() == pictures);
    CHECK(decoded.warnings.empty());
    CHECK(worst_bar_error(decoded) < 4);
    const auto luma = [&](int x, int row) {
        const auto level = [&](int colour) { return decoded.level(pictures - 1, x, row, colour); };
        return (0.299 * level(0) + 0.587 * level(1) + 0.114 * level(2)) / 255;
    };
    const double pixel = 720.0 / decoded.facts.width;
    for (const int edge : {card_box_left, card_box_right}) {
        const int first = static_cast<int>(edge / pixel) - 8;
        double before_edge = 0;
        for (int i = 0; i < 16 * 20; ++i) {
            const double level = luma(first + i % 16, card_box_top / 2 + 5 + i / 16);
            before_edge += (edge == card_box_left ? 1 - level : level) / 20;
        }
        CHECK(std::abs((first + before_edge) * pixel - edge) < 1);
    }
    const int middle = decoded.facts.width / 2;
    CHECK(luma(middle, card_box_top / 2 - 1) < 0.3);
    CHECK(luma(middle, card_box_top / 2) > 0.7);
}

VideoLevels part_of_samples(const VideoLevels& video, std::ptrdiff_t first, std::ptrdiff_t end) {
    return {video.begin() + first, video.begin() + end};
}

TEST_CASE("hacktv's NTSC and PAL come back in colour and in place, with the top field first") {
    const Scratch scratch;
    for (const auto& [mode, rate_hz] : {std::pair("ntsc", 13'500'000), std::pair("pal", 16'000'000),
                                        std::pair("pal", 12'000'000), std::pair("ntsc", 40'500'000)}) {
        const std::string which = fmt::format("{} at {}", mode, rate_hz);
        INFO(which);
        const bool is_pal = mode == std::string("pal");
        const auto decoded = decode_composite(hacktv_card(mode, rate_hz), {fmt::format("rate={}", rate_hz)});
        check_card(decoded, 10);
        CHECK(has(decoded.notices, is_pal ? "PAL, 576i" : "NTSC, 480i"));
        CHECK(decoded.facts.frames_per_second == doctest::Approx(is_pal ? 25 : 30 / 1.001));
        CHECK(decoded.facts.seconds.value_or(0) == doctest::Approx(decoded.pictures.back().end_s));
        CHECK(decoded.pictures[0].picture.aspect == doctest::Approx(4.0 / 3));
        CHECK(card_patch(decoded, 8, 360, 440, 1) > 250);
        CHECK(card_patch(decoded, 9, 360, 440, 1) < 5);
        CHECK(decoded.pictures[8].picture.y.first < decoded.pictures[9].picture.y.first);
    }
}

TEST_CASE("the comb keeps fine stripes grey and sharp, on every vector unit") {
    const Scratch scratch;
    const VideoLevels ntsc = part_of_samples(ntsc_card(), 0, 858 * 525);
    const VideoLevels pal = part_of_samples(pal_card(), 0, 1024 * 625);
    on_every_target([&] {
        for (const auto& decoded :
             {decode_composite(ntsc, {"rate=13.5M"}), decode_composite(pal, {"rate=16M"})}) {
            check_card(decoded, 2);
            double most_tint = 0;
            double brightest = 0;
            for (int x = 100; x < 600; ++x) {
                const double green = decoded.level(0, x, 175, 1);
                most_tint = std::max(most_tint, std::abs(decoded.level(0, x, 175, 2) - green));
                brightest = std::max(brightest, green);
            }
            CHECK(most_tint < 4);
            CHECK(brightest > 190);  // of 204
        }
    });
}

TEST_CASE("composite video may be inverted, offset, AC-coupled, noisy, coarse, and off its rate") {
    const Scratch scratch;
    for (const auto& [card, rate_hz] : {std::pair(&ntsc_card(), 13.5e6), std::pair(&pal_card(), 16e6)}) {
        const std::string rate = fmt::format("rate={}", rate_hz);
        INFO(rate);
        VideoLevels video = part_of_samples(*card, 12'345, std::ssize(*card) * 3 / 5);
        check_card(decode_composite<std::uint8_t>(video, {rate, "type=u8"}), 4);
        check_card(decode_composite<std::int8_t>(with_noise(video, 0.015F), {rate, "type=s8"}), 4);
        check_card(
            decode_composite<std::uint16_t>(video, {fmt::format("rate={}", rate_hz * 1.001), "type=u16"}), 4);
        float mean = 0;
        for (float& level : video) {
            mean += (level - mean) / static_cast<float>(0.002 * rate_hz);  // a time constant of 2 ms
            level = 40 - 3 * (level - mean);
        }
        video[video.size() / 2] = NAN;
        check_card(decode_composite<float>(video, {fmt::format("rate={}", rate_hz * 0.999), "type=f32"}), 4);
    }
}

TEST_CASE("each line follows its own sync and burst when the video runs unevenly") {
    const Scratch scratch;
    const VideoLevels& steady = hacktv_card("ntsc", 40'500'000);
    VideoLevels uneven(steady.size() / 4);
    for (std::size_t i = 0; i < uneven.size(); ++i) {
        // 0.3 microseconds early and late, 200 times a second.
        const double place = static_cast<double>(i) + 12 * std::sin(static_cast<double>(i) / 32'000);
        const auto before = static_cast<std::size_t>(place);
        uneven[i] =
            std::lerp(steady[before], steady[before + 1], static_cast<float>(place - std::floor(place)));
    }
    check_card(decode_composite(uneven, {"rate=40.5M"}), 2);

    VideoLevels jittered = part_of_samples(pal_card(), 0, 1024 * 625);
    for (int line = 0; line < 625; ++line)
        std::copy_n(&pal_card()[1024 * (625 + line) - line * line % 7], 1024, &jittered[1024 * line]);
    check_card(decode_composite(jittered, {"rate=16M"}), 2);
}

TEST_CASE("composite video may start and end anywhere") {
    const Scratch scratch;
    constexpr int frame = 1024 * 625;
    // Within either field's vertical sync, and just before one.
    for (const int first : {300, 1024 + 600, frame / 2 + 700, frame - 1500}) {
        INFO(first);
        const auto decoded =
            decode_composite(part_of_samples(pal_card(), first, 2 * frame + first / 2), {"rate=16M"});
        check_card(decoded, first < 2000 ? 4 : 2);
        CHECK(card_patch(decoded, 0, 360, 440, 1) > 250);
    }
}

TEST_CASE("set-up is an option, and video without bursts is monochrome") {
    const Scratch scratch;
    const auto plain =
        decode_composite(part_of_samples(ntsc_card(), 0, 858 * 525), {"rate=13.5M", "setup=off"});
    CHECK(card_patch(plain, 0, 360, 180, 1) == doctest::Approx(0.075 * 255).epsilon(0.05));
    const auto grey =
        decode_composite(with_noise(hacktv_card("pal --nocolour", 12'000'000), 0.02F), {"rate=12M"});
    CHECK(has(grey.notices, "monochrome, 576i"));
    CHECK(worst_bar_error(grey, true) < 4);
}

TEST_CASE("the 240p and 288p of game consoles are progressive") {
    const Scratch scratch;
    for (const auto& [card, line, lines] :
         {std::tuple(&ntsc_card(), 858, 262), std::tuple(&pal_card(), 1024, 312)}) {
        VideoLevels video;
        for (int field = 0; field < 4; ++field)
            video.insert(video.end(), card->begin(), card->begin() + line * lines);
        const auto decoded = decode_composite(video, {line == 858 ? "rate=13.5M" : "rate=16M"});
        check_card(decoded, 4);
        CHECK_FALSE(decoded.facts.interlaced);
        CHECK(decoded.facts.height == lines - (line == 858 ? 22 : 24));
        CHECK(decoded.facts.frames_per_second ==
              doctest::Approx((line == 858 ? 13.5e6 : 16e6) / line / lines));
    }
}

/// Writes WSS with these four bits onto line 23 of a frame at 16 MS/s, as EN 300 294 has it in its table 1.
void write_wss(VideoLevels& video, int frame, std::string_view bits, double start_us) {
    std::string elements =
        "11111000111000111000111000111"
        "000111100011110000011111";
    for (const char bit : std::string(bits) + "0000000000") elements += bit == '1' ? "111000" : "000111";
    for (int i = 160; i < 680; ++i) {
        const auto element = static_cast<std::size_t>(std::max(-1.0, (i / 16.0 - start_us) / 0.2) + 1);
        video.at(1024 * (625 * frame + 22) + i) =
            ("0" + elements + std::string(40, '0')).at(element) == '1' ? 0.5F : 0;
    }
}

TEST_CASE("WSS gives each frame of PAL its shape, and is not shown") {
    const Scratch scratch;
    const auto wide_frames = [](const DecodedVideo& decoded) {
        std::string frames;
        for (std::size_t i = 0; i < decoded.pictures.size(); i += 2) {
            const double aspect = decoded.pictures[i].picture.aspect;
            frames += aspect == doctest::Approx(16.0 / 9)  ? 'w'
                      : aspect == doctest::Approx(4.0 / 3) ? '-'
                                                           : '?';
        }
        return frames;
    };
    const VideoLevels& hacktv = hacktv_card("pal --wss 16:9", 12'000'000);
    const auto wide = decode_composite(with_noise(hacktv, 0.015F), {"rate=12M"});
    CHECK(wide_frames(wide) == "wwwww");
    CHECK(has(wide.notices, "16:9"));
    for (int x = 0; x < 400; x += 7) CHECK(wide.level(0, x, 0, 1) < 1);

    // Anamorphic is 1110. A frame with even parity, or without WSS, keeps the shape.
    for (const auto& [codes, wanted] : {std::pair(Words{"0001", "1110", "0000", "", "1101"}, "-www-"),
                                        std::pair(Words{"1111", "1000", "0111", "1110", "0010"}, "---w-")}) {
        VideoLevels video = pal_card();
        for (int frame = 0; frame < 5; ++frame)
            if (!codes[frame].empty()) write_wss(video, frame, codes[frame], frame % 2 == 0 ? 10.75 : 11.25);
        CHECK(wide_frames(decode_composite(video, {"rate=16M"})) == wanted);
    }

    VideoLevels fields = part_of_samples(hacktv, 0, 768 * 626);
    write_samples<std::uint16_t>("tape.tbc", fields);
    write_file("tape.tbc.json",
               R"({"videoParameters": {"fieldWidth": 768, "fieldHeight": 313, "isWidescreen": false,
        "black16bIre": 32768, "white16bIre": 55705, "activeVideoStart": 125, "activeVideoEnd": 749},
        "fields": [{"isFirstField": true}, {"isFirstField": false}]})");
    CHECK(wide_frames(DecodedVideo("tape.tbc", "", {})) == "w");
}

TEST_CASE("a sample rate that is given a few per cent wrong leaves the colours right") {
    const Scratch scratch;
    for (const double error : {0.96, 0.994, 1.007, 1.03}) {
        INFO(error);
        check_card(decode_composite(part_of_samples(ntsc_card(), 0, 858 * 525),
                                    {fmt::format("rate={}", 13.5e6 * error)}),
                   2);
        check_card(decode_composite(part_of_samples(pal_card(), 0, 1024 * 625),
                                    {fmt::format("rate={}", 16e6 * error)}),
                   2);
    }
}

TEST_CASE("while sync is lost the last picture is held, with one warning") {
    const Scratch scratch;
    constexpr int frame = 858 * 525;
    VideoLevels video = ntsc_card();
    std::fill(video.begin() + frame + 100'000, video.begin() + frame + 110'000, 0.0F);
    std::ranges::copy(with_noise(VideoLevels(frame), 0.2F), video.begin() + 3 * frame - 1000);
    const auto decoded = decode_composite(video, {"rate=13.5M"});
    CHECK(decoded.warnings ==
          Words{"video.bin loses sync at 0.033 s; holding the last picture wherever it does"});
    CHECK(decoded.pictures.back().end_s == doctest::Approx(5 * 1.001 / 30));
    std::vector<int> bands;  // white in a top field, and black in a bottom one, which is what is held
    for (const TimedPicture& timed : decoded.pictures) {
        const int rows = timed.picture.y.count;
        CHECK(decoded.level(bands.size(), 40, rows / 6, 1) > 250);
        bands.push_back(decoded.level(bands.size(), 300, rows * 11 / 12, 1) > 128 ? 1 : 0);
    }
    CHECK(bands == std::vector{1, 0, 0, 1, 0, 0, 1, 0});
}

TEST_CASE("WAV and cxadc's FLAC give the same stream as raw samples, from files and from pipes") {
    const Scratch scratch;
    write_samples<std::int16_t>("pal.s16", part_of_samples(pal_card(), 0, 1024 * 625));
    must("sox -t s16 -r 16000000 pal.s16 -b 24 pal.wav; sox -t s16 -r 16000 pal.s16 -C 0 pal.flac");
    const auto stream = [](const std::string& before, const std::string& input) {
        return must(fmt::format(
            "{} paneldrive convert {} --input-format composite -q -p lcx026ale -o - | cksum", before, input));
    };
    const std::string raw = stream("", "pal.s16 --input-option rate=16M -m pal");
    CHECK(stream("", "pal.flac") == raw);
    CHECK(stream("cat pal.flac |", "-") == raw);
    CHECK(stream("", "pal.wav") == raw);
    CHECK(stream("cat pal.s16 | sox -V1 -t s16 -r 16000000 - -t wav - |", "-") == raw);
}

TEST_CASE("a .tbc file takes its levels and its fields' order from its JSON") {
    const Scratch scratch;
    // As in ld-decode's files, each field has 263 lines. This one starts with a second field.
    VideoLevels video;
    for (const int line : {263, 525, 788})
        video.insert(video.end(), ntsc_card().begin() + 858 * line, ntsc_card().begin() + 858 * (line + 263));
    write_samples<std::uint16_t>("disc.tbc", video);
    CHECK(has(error_of([] { DecodedVideo("disc.tbc", "", {}); }), "there is no disc.tbc.json"));
    const std::string json = R"({"videoParameters": {"fieldWidth": 858, "fieldHeight": 263,
        "black16bIre": 34523, "white16bIre": 56173, "activeVideoStart": 124, "activeVideoEnd": 839},
        "fields": [{"isFirstField": false}, {"isFirstField": true}, {"isFirstField": false}]})";
    write_file("disc.tbc.json", json);
    const DecodedVideo decoded("disc.tbc", "", {});
    check_card(decoded, 2);
    CHECK(card_patch(decoded, 0, 360, 440, 1) > 250);

    // The same with all of the video in the file for chroma.
    std::filesystem::rename("disc.tbc", "disc_chroma.tbc");
    write_samples<std::uint16_t>("disc.tbc", VideoLevels(video.size()));
    check_card(DecodedVideo("disc.tbc", "", {}), 2);

    write_file("disc.tbc.json", replace_all(json, "858", "0"));
    CHECK(has(error_of([] { DecodedVideo("disc.tbc", "", {}); }), "fieldWidth from 760"));
}

TEST_CASE("an input without composite video gets an error that points to the rate and the type") {
    const Scratch scratch;
    const auto error_for = [](const VideoLevels& video, const Words& options) {
        return error_of([&] { decode_composite(video, options); });
    };
    const VideoLevels pal = part_of_samples(pal_card(), 0, 1024 * 700);
    for (const std::string& error :
         {error_for(with_noise(VideoLevels(pal.size()), 0.2F), {"rate=16M"}),
          error_for(VideoLevels(1000), {"rate=16M"}), error_for(pal, {"rate=13.5M"}),
          error_for(pal, {"rate=16M", "type=u16"}), error_for(pal, {"rate=16M", "type=u8"}),
          error_for(hacktv_card("secam", 16'000'000), {"rate=16M"})})
        check_says(error, {"no video", "rate", "type", "SECAM", "RF of a tape"});
    check_says(error_for(pal, {"rate=13.5M"}), {"13.18 kHz", "42.2 Hz and 312.5 lines"});
    check_says(error_for(pal, {"rate=16M", "type=u16"}), {"wrap around", "signed"});
    check_says(error_for(pal, {}), {"raw samples", "rate=13.5M"});
    check_says(error_for(pal, {"rate=8M"}), {"from 12"});
    check_says(error_for(pal, {"rat=16M"}), {"did you mean", "rate"});
}

}  // namespace
}  // namespace paneldrive::test
