#include <lcms2.h>
#include <zlib.h>

#include <bit>

#include "input/decode/shown.hpp"

namespace paneldrive::test {
namespace {

using Triple = std::array<double, 3>;

double weighed(const Triple& weights, const Triple& values) {
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2];
}

/// Whether the input shows this light, from 0 to 1, through its own curve.
bool shows_light(const std::string& input, Triple light, double slack = 0.003) {
    for (double& part : light) part *= 255;
    return Shown(input, 0, "").is(light, 0.5, 0.5, 255 * slack);
}

bool shows_grey(const std::string& input, double light) {
    return shows_light(input, {light, light, light});
}

constexpr double code_128 = 128 / 255.0;
constexpr double srgb_128 = 0.2158;

/// Adobe RGB (1998) has the red and the blue of sRGB, so its R, G, B is this in sRGB's primaries.
Triple from_adobe_rgb(const Triple& light) {
    return {weighed({1.3982, -0.3982, 0}, light), light[1], weighed({0, -0.0429, 1.0429}, light)};
}

std::string png_chunk(const std::string& type, const std::string& contents) {
    const std::string body = type + contents;
    return packed(4, {contents.size()}) + body +
           packed(4, {crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size())});
}

TEST_CASE("OpenEXR and PFM hold linear light") {
    const Scratch scratch;
    const auto bytes = std::bit_cast<std::array<char, 4>>(static_cast<float>(srgb_128));
    std::string pixels;
    for (int i = 0; i < 8 * 6 * 3; ++i) pixels.append(bytes.data(), bytes.size());
    write_file("light", pixels);
    ffmpeg("-f rawvideo -pix_fmt gbrpf32le -s 8x6 -i light light.exr light.pfm");
    CHECK(shows_grey("light.exr", srgb_128));
    CHECK(shows_grey("light.pfm", srgb_128));
}

TEST_CASE("a PNG's colour chunks give its curve and its primaries") {
    const Scratch scratch;
    ffmpeg(patch("0x808080") +
           " -vf 'geq=r=128:g=128:b=128:a=255' grey.png -vf 'geq=r=192:g=128:b=64:a=255' colour.png");
    const auto with = [](const char* input, const std::string& chunks) {
        constexpr std::size_t header_bytes = 33;
        write_file("tagged.png", read_file(input).insert(header_bytes, chunks));
        return "tagged.png";
    };
    const std::string linear = png_chunk("gAMA", packed(4, {100'000}));
    CHECK(shows_grey(with("grey.png", png_chunk("gAMA", packed(4, {55'556}))), std::pow(code_128, 1.8)));
    CHECK(shows_grey(with("grey.png", linear + png_chunk("sRGB", "\1")), srgb_128));
    CHECK(shows_grey(with("grey.png", png_chunk("cICP", packed(1, {1, 8, 0, 1}))), code_128));
    const std::string adobe =
        png_chunk("cHRM", packed(4, {31'270, 32'900, 64'000, 33'000, 21'000, 71'000, 15'000, 6'000}));
    CHECK(
        shows_light(with("colour.png", linear + adobe), from_adobe_rgb({192 / 255.0, code_128, 64 / 255.0})));
    const Shown absurd(
        with("grey.png", png_chunk("gAMA", packed(4, {1})) + png_chunk("cHRM", std::string(32, '\0'))), 0,
        "");
    check_says(absurd.said, {"transfer curve", "impossible primaries"});
    CHECK(absurd.is({55, 55, 55}));
}

/// Takes the profile, and writes "icc.jpg".
std::string with_profile(const std::string& jpeg, cmsHPROFILE profile, std::size_t most_bytes = 60'000) {
    std::string bytes(60'000, '\0');
    auto size = static_cast<cmsUInt32Number>(bytes.size());
    REQUIRE(cmsSaveProfileToMem(profile, bytes.data(), &size) != 0);
    cmsCloseProfile(profile);
    bytes.resize(std::min<std::size_t>(size, most_bytes));
    write_file("icc.jpg",
               with_segment(read_file(jpeg), 0xFFE2, "ICC_PROFILE" + packed(1, {0, 1, 1}) + bytes));
    return "icc.jpg";
}

TEST_CASE("an ICC profile gives the curves and the primaries") {
    const Scratch scratch;
    ffmpeg(patch("0xC08040") + " -q:v 1 colour.jpg -vf 'geq=r=128:g=128:b=128' -q:v 1 grey.jpg");
    const cmsCIExyY d65{0.3127, 0.3290, 1};
    const auto adobe_rgb = [&](const Triple& exponents) {
        const cmsCIExyYTRIPLE primaries{{0.64, 0.33, 1}, {0.21, 0.71, 1}, {0.15, 0.06, 1}};
        std::array<cmsToneCurve*, 3> curves{};
        std::ranges::transform(exponents, curves.begin(),
                               [](double exponent) { return cmsBuildGamma(nullptr, exponent); });
        cmsHPROFILE profile = cmsCreateRGBProfile(&d65, &primaries, curves.data());
        cmsFreeToneCurveTriple(curves.data());
        return profile;
    };
    const Triple codes = Shown("colour.jpg").at(0.5, 0.5);
    for (const Triple& exponents : {Triple{2.2, 2.2, 2.2}, Triple{1.8, 1.2, 1}}) {
        Triple light{};
        std::ranges::transform(codes, exponents, light.begin(),
                               [](double code, double exponent) { return std::pow(code / 255, exponent); });
        CHECK(shows_light(with_profile("colour.jpg", adobe_rgb(exponents)), from_adobe_rgb(light)));
    }
    check_says(Shown(with_profile("colour.jpg", cmsCreate_sRGBProfile(), 100)).said,
               {"ICC profile", "ignoring"});

    // A curve that is no power: straight lines through (0, 0), (0.5, 0.4) and (1, 1).
    const std::array<cmsUInt16Number, 3> table{0, 26'214, 65'535};
    cmsToneCurve* curve = cmsBuildTabulatedToneCurve16(nullptr, table.size(), table.data());
    CHECK(shows_grey(with_profile("grey.jpg", cmsCreateGrayProfile(&d65, curve)),
                     0.4 + 1.2 * (code_128 - 0.5)));
    cmsFreeToneCurve(curve);
}

/// A video of one colour, with the tags of ITU-T H.273.
std::string tagged_video(const Triple& luma_and_chroma, int matrix, int transfer, int primaries) {
    const auto [luma, blue, red] = luma_and_chroma;
    ffmpeg(fmt::format(
        "-f lavfi -i color=s=16x16:d=0.04,format=yuv444p10le,geq=lum={:.0f}:cb={:.0f}:cr={:.0f} -c:v libx264 "
        "-qp 0 "
        "-bsf:v h264_metadata=matrix_coefficients={}:transfer_characteristics={}:colour_primaries={} "
        "tagged.h264",
        64 + 876 * luma, 512 + 896 * blue, 512 + 896 * red, matrix, transfer, primaries));
    return "tagged.h264";
}

TEST_CASE("a video's display curve is followed, also from the container alone") {
    const Scratch scratch;
    CHECK(shows_grey(tagged_video({0.5, 0, 0}, 1, 4, 1), std::pow(0.5, 2.2)));
    CHECK(shows_grey(tagged_video({0.5, 0, 0}, 1, 1, 1), std::pow(0.5, 2.4)));
    ffmpeg(patch("0x808080", "64x64") +
           " -pix_fmt yuv420p -c:v libx265 -preset ultrafast -x265-params qp=2:log-level=none plain.mkv");
    ffmpeg("-i plain.mkv -c copy -color_trc linear linear.mkv");
    CHECK(shows_grey("linear.mkv", code_128));
}

TEST_CASE("the chroma-derived matrices and constant luminance are decoded") {
    const Scratch scratch;
    const Triple weights{0.2220, 0.7067, 0.0713};  // the luminances of the EBU's primaries (EBU Tech 3237)
    const Triple codes{0.75, 0.25, 0.125};
    const double luma = weighed(weights, codes);
    const Shown derived(tagged_video(
        {luma, (codes[2] - luma) / (2 - 2 * weights[2]), (codes[0] - luma) / (2 - 2 * weights[0])}, 12, 1,
        5));
    CHECK(derived.is({191.25, 63.75, 31.9}, 0.5, 0.5, 0.7));
    CHECK(!has(derived.said, "ignoring"));

    // ITU-R BT.2020, table 4. The primaries are left untagged, so that the codes pass through.
    const auto light = [](double code) { return std::pow((code + 0.0993) / 1.0993, 1 / 0.45); };
    const double luminance =
        weighed({0.2627, 0.6780, 0.0593}, {light(codes[0]), light(codes[1]), light(codes[2])});
    const double constant = 1.0993 * std::pow(luminance, 0.45) - 0.0993;
    CHECK(Shown(tagged_video({constant, (codes[2] - constant) / 1.9404, (codes[0] - constant) / 0.9936}, 10,
                             1, 2))
              .is({191.25, 63.75, 31.9}));
}

TEST_CASE("ICtCp is decoded") {
    const Scratch scratch;
    // A colour below the knee of the tone map, through ITU-R BT.2087 to BT.2020, and BT.2100, table 7.
    const Triple light{0.5, 0.2, 0.1};
    const Triple wide{weighed({0.6274, 0.3293, 0.0433}, light), weighed({0.0691, 0.9195, 0.0114}, light),
                      weighed({0.0164, 0.0880, 0.8956}, light)};
    const auto pq = [&](const Triple& weights) {
        const double power = std::pow(weighed(weights, wide) / 4096 * 203 / 10'000, 2610.0 / 16384);
        return std::pow((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power), 78.84375) / 4096;
    };
    const Triple lms{pq({1688, 2146, 262}), pq({683, 2951, 462}), pq({99, 309, 3688})};
    const Triple ictcp{weighed({2048, 2048, 0}, lms), weighed({6610, -13613, 7003}, lms),
                       weighed({17933, -17390, -543}, lms)};
    CHECK(shows_light(tagged_video(ictcp, 14, 16, 9), light, 0.006));
}

TEST_CASE("pixels of a few bits have their colours") {
    const Scratch scratch;
    // The layouts are those of FFmpeg's pixfmt.h.
    for (const auto& [format, byte, codes] : {std::tuple("rgb8", 0b110'010'01, Triple{219, 73, 85}),
                                              {"bgr8", 0b01'010'110, {219, 73, 85}},
                                              {"rgb4_byte", 0b1'01'0, {255, 85, 0}},
                                              {"bgr4_byte", 0b0'01'1, {255, 85, 0}}}) {
        write_file("pixels", std::string(48, static_cast<char>(byte)));
        ffmpeg(fmt::format("-f rawvideo -pix_fmt {} -s 8x6 -i pixels -c copy few.nut", format));
        const std::string name = format;
        CHECK_MESSAGE(Shown("few.nut").is(codes), name);
    }
}

}  // namespace
}  // namespace paneldrive::test
