#include <cmath>

#include "input/decode/shown.hpp"
#include "input/frame/video_source.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("matrix and range are honoured, guessed by size, and ignored where impossible") {
    const Scratch scratch;
    const auto coded = [](const char* size, const char* matrix, const char* range, const char* tags) {
        ffmpeg(fmt::format(
            "{} -vf scale=out_color_matrix={}:out_range={},format=yuv420p {} -c:v libx264 -qp 0 v.mkv",
            patch("0xC04020", size), matrix, range, tags));
        return Shown("v.mkv");
    };
    CHECK(coded("1280x720", "bt601", "tv", "-colorspace smpte170m").is({192, 64, 32}));
    CHECK(coded("64x48", "bt709", "tv", "-colorspace bt709").is({192, 64, 32}));
    CHECK(coded("64x48", "bt709", "pc", "-colorspace bt709 -color_range pc").is({192, 64, 32}));
    CHECK(coded("64x48", "bt2020", "tv", "-colorspace bt2020nc").is({192, 64, 32}));
    CHECK(coded("1280x720", "bt709", "tv", "").is({192, 64, 32}));
    CHECK(coded("720x576", "bt601", "tv", "").is({192, 64, 32}));
    const Shown bogus = coded("64x48", "bt601", "tv",
                              "-bsf:v h264_metadata=matrix_coefficients=0:transfer_characteristics=3");
    CHECK(bogus.is({192, 64, 32}));
    check_says(bogus.said, {"colour matrix", "transfer curve", "ignoring"});
}

TEST_CASE("every kind of pixel converts") {
    const Scratch scratch;
    const std::array formats{"rgb24",   "bgr0",    "rgb48be", "gbrp12le",    "yuv411p",     "yuv410p",
                             "yuv440p", "uyvy422", "nv12",    "yuv420p10le", "yuv444p16be", "yuva420p"};
    std::string outputs;
    for (const char* format : formats)
        outputs += fmt::format(" -s 61x45 -pix_fmt {0} -c:v rawvideo {0}.nut", format);
    ffmpeg(patch("0xC04020") + outputs +
           " -pix_fmt rgb565le b16.bmp -pix_fmt gbrpf32le float.pfm -s 1x1 dot.png -s 1400x900 large.jpg");
    for (const char* format : formats)
        CHECK_MESSAGE(Shown(fmt::format("{}.nut", format)).is({192, 64, 32}), std::string(format));
    for (const char* picture : {"float.pfm", "dot.png", "large.jpg"})
        CHECK_MESSAGE(Shown(picture).is({192, 64, 32}), std::string(picture));
    CHECK(Shown("b16.bmp").is({192, 64, 32}, 0.5, 0.5, 8));

    ffmpeg(patch("0x606060") + " -pix_fmt gray g8.png -pix_fmt gray16be g16.png");
    for (const char* picture : {"g8.png", "g16.png"}) CHECK(Shown(picture).is({96, 96, 96}));
    ffmpeg(patch("white") + " -pix_fmt monow w.pbm -pix_fmt monob b.png");
    for (const char* picture : {"w.pbm", "b.png"}) CHECK(Shown(picture).is({255, 255, 255}));
    ffmpeg(patch("0xC04020") +
           " -filter_complex 'split[a][b];[a]palettegen[p];[b][p]paletteuse' palette.png");
    CHECK(Shown("palette.png").is({192, 64, 32}));
    ffmpeg(patch("0xC04020@0.5") + " alpha.png");
    CHECK(Shown("alpha.png").is({96, 32, 16}));
    ffmpeg(patch("white@0.25") + " -pix_fmt ya8 grey-alpha.png");
    CHECK(Shown("grey-alpha.png").is({64, 64, 64}));
}

TEST_CASE("the default gamma is sRGB for pictures and 2.4 for video") {
    const Scratch scratch;
    ffmpeg(patch("0x404040") + " grey.png grey.jpg -pix_fmt yuv444p10le -c:v ffv1 grey.mkv");
    const Raster& raster = raster_of("acx306ak", "ntsc");
    const double srgb = std::pow((64 / 255.0 + 0.055) / 1.055, 2.4);
    for (const auto& [input, light] :
         {std::pair("grey.png", srgb), {"grey.jpg", srgb}, {"grey.mkv", std::pow(64 / 255.0, 2.4)}}) {
        StreamOptions options = options_for("acx306ak", "ntsc");
        use_linear_vt(options, *raster.sheet);
        convert(input, options);
        CHECK(std::abs(light_of(dot_near(RawStream().dots(), raster, 0.5, 0.5), *raster.sheet) - light) <
              0.001);
    }
}

TEST_CASE("pure red and pure blue fields of 4:2:0 stay pure") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i "
        "\"color=s=64x48:r=25:d=0.12,format=yuv420p,geq=lum='if(mod(Y,2),41,81)':cb='if(mod(Y,2),240,90)':cr="
        "'if(mod(Y,2),110,240)':i=n\" -vf setfield=tff -c:v ffv1 v.mkv");
    CHECK(Shown("v.mkv", 0).is({255, 0, 0}));
    CHECK(Shown("v.mkv", 1).is({0, 0, 255}));
    // bwdif weaves a still scene, so red and blue lines take turns. At 1:1 each must stay pure.
    ffmpeg(
        "-f lavfi -i "
        "\"color=s=640x480:r=30:d=0.1,format=yuv420p,geq=lum='if(mod(Y,2),41,81)':cb='if(mod(Y,2),240,90)':"
        "cr='if(mod(Y,2),110,240)':i=n\" -vf setfield=tff -c:v ffv1 v.mkv");
    StreamOptions options = options_for("lcx026ale");
    options.color = "green";
    convert("v.mkv", options);
    CHECK(std::ranges::all_of(RawStream().dots(2), [](const Dot& dot) { return dot.amplitude() > 4.49; }));
}

TEST_CASE("chroma lies where its tag says") {
    const Scratch scratch;
    // Cb is a ramp, so blue tells where each chroma sample was put: 8 codes to a sample, which is two pixels.
    // H.264 numbers the left site 0 and the centre 1.
    for (const auto& [place, first_centre] : {std::pair(0, 0.5), {1, 1.0}}) {
        ffmpeg(
            fmt::format("-f lavfi -i \"color=s=16x12:d=0.04,format=yuv420p,geq=lum=126:cb='100+8*X':cr=128\" "
                        "-c:v libx264 -qp 0 -x264-params chromaloc={} v.mkv",
                        place));
        const double cb = 100 + 4 * (8 - first_centre);
        CHECK(std::abs(Shown("v.mkv").at(0.5, 0.5)[2] - 255 * (110.0 / 219 + 1.772 * (cb - 128) / 224)) <
              0.6);
    }
}

TEST_CASE("the container's sample aspect wins over the bitstream's") {
    const Scratch scratch;
    ffmpeg(patch("white", "144x96") + " -vf setsar=2/3 -pix_fmt yuv420p narrow.mp4");
    CHECK(Shown("narrow.mp4").aspect() == doctest::Approx(1).epsilon(0.01));
    ffmpeg("-i narrow.mp4 -c copy -aspect 16:9 wide.mkv");
    CHECK(Shown("wide.mkv").aspect() == doctest::Approx(16.0 / 9).epsilon(0.01));
}

std::vector<double> aspects_of(const std::string& path) {
    std::vector<double> aspects;
    const auto source = open_video_source({.path = path}, {});
    while (const auto timed = source->next()) aspects.push_back(timed->picture.aspect);
    return aspects;
}

TEST_CASE("each frame of DV has its own shape, unless the container gives one to frames that agree") {
    const Scratch scratch;
    const std::string frames = "-f lavfi -i color=s=720x576:r=25:d=0.08 -pix_fmt yuv420p -aspect 4:3 a.dv ";
    ffmpeg(frames + "-pix_fmt yuv420p -aspect 16:9 b.dv");
    write_file("mixed.dv", read_file("a.dv") + read_file("b.dv"));
    // FFmpeg 7 takes DV's time base for its rate, which MOV refuses.
    ffmpeg("-i mixed.dv -c copy -r 25 mixed.avi -c copy -r 25 mixed.mov");
    ffmpeg("-i a.dv -c copy -r 25 -aspect 16:9 wide.mov");
    for (const char* name : {"mixed.dv", "mixed.avi", "mixed.mov"}) {
        const std::vector<double> aspects = aspects_of(name);
        CHECK(aspects.front() == doctest::Approx(4.0 / 3));
        CHECK(aspects.back() == doctest::Approx(16.0 / 9));
    }
    CHECK(aspects_of("wide.mov").front() == doctest::Approx(16.0 / 9));
}

TEST_CASE("all eight EXIF orientations are shown upright") {
    const Scratch scratch;
    write_corners();
    ffmpeg("-i corners.ppm plain.jpg");
    const std::string jpeg = read_file("plain.jpg");
    const std::array expected{"RGBB", "GRBB", "BBGR", "BBRG",
                              "RBGB", "BRBG", "BGBR", "GBRB"};  // Exif 2.3, figure 12
    for (int orientation = 1; orientation <= 8; ++orientation) {
        std::string exif(
            "\xFF\xE1\0\x22"
            "Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0?\0\0\0\0\0\0",
            36);
        exif[exif.find('?')] = static_cast<char>(orientation);
        write_file("turned.jpg", jpeg.substr(0, 2) + exif + jpeg.substr(2));
        CHECK(corners_of("turned.jpg") == expected.at(orientation - 1));
    }
}

TEST_CASE("stream and frame matrices turn and mirror the picture") {
    const Scratch scratch;
    write_corners();
    ffmpeg("-i corners.ppm -pix_fmt yuv420p flat.mp4");
    std::string movie = read_file("flat.mp4");
    const std::size_t matrix = movie.find("tkhd") + 44;  // ISO 14496-12, 8.3.2
    for (const auto& [abcd, expected] : {std::pair(std::array{0, 1, -1, 0}, "BRBG"),
                                         {{0, -1, 1, 0}, "GBRB"},
                                         {{-1, 0, 0, -1}, "BBGR"},
                                         {{-1, 0, 0, 1}, "GRBB"}}) {
        for (std::size_t i = 0; i < 4; ++i)
            movie.replace(matrix + 4 * (i + i / 2), 2,
                          {static_cast<char>(abcd.at(i) < 0 ? -1 : 0), static_cast<char>(abcd.at(i))});
        write_file("turned.mp4", movie);
        CHECK(corners_of("turned.mp4") == expected);
    }
    ffmpeg("-i flat.mp4 -c copy -bsf:v h264_metadata=display_orientation=insert:rotate=180 frame.mkv");
    CHECK(corners_of("frame.mkv") == "BBGR");
}

TEST_CASE("HLG and PQ are tone-mapped, with a notice") {
    const Scratch scratch;
    // BT.2408 puts an 18 % grey card at 26 cd/m2, which is 38 % in both systems, and white at 58 % PQ or 75 %
    // HLG.
    for (const auto& [curve, white] : {std::pair("smpte2084", 0.58), {"arib-std-b67", 0.75}}) {
        // FFmpeg 5 takes the tags from the options, and 7 from the frames.
        ffmpeg(
            fmt::format("-f lavfi -i \"color=s=96x72:d=0.04,format=yuv420p10le,"
                        "geq=lum='64+876*if(lt(X,32),0.38,if(lt(X,64),{0},1))':cb=512:cr=512,"
                        "setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc={1}\" "
                        "-colorspace bt2020nc -color_primaries bt2020 -color_trc {1} -c:v ffv1 hdr.mkv",
                        white, curve));
        const Shown shown("hdr.mkv");
        check_says(shown.said, {"HDR", "tone-mapping"});
        CHECK(shown.is({33, 33, 33}, 0.17));
        CHECK(shown.is({217, 217, 217}, 0.5));
        CHECK(shown.is({252, 252, 252}, 0.83, 0.5, 3));
    }
}

}  // namespace
}  // namespace paneldrive::test
