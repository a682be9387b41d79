#include <bit>

#include "input/decode/shown.hpp"

namespace paneldrive::test {
namespace {

std::string ebml(int id_bytes, std::uint64_t id, const std::string& contents) {
    return packed(id_bytes, {id}) + packed(4, {0x10000000 + contents.size()}) + contents;
}

std::string ebml_number(int id_bytes, std::uint64_t id, std::uint64_t value) {
    return ebml(id_bytes, id, packed(4, {value}));
}

/// A Matroska file (RFC 9559) of one 64x48 JPEG, with more elements in its video settings.
void write_matroska(const std::string& path, const std::string& jpeg, const std::string& settings) {
    const std::string video = ebml_number(1, 0xB0, 64) + ebml_number(1, 0xBA, 48) + settings;
    const std::string track =
        ebml_number(1, 0xD7, 1) + ebml_number(1, 0x83, 1) + ebml(1, 0x86, "V_MJPEG") + ebml(1, 0xE0, video);
    const std::string cluster =
        ebml_number(1, 0xE7, 0) + ebml(1, 0xA3, packed(4, {0x81000080}) + read_file(jpeg));
    write_file(path, ebml(4, 0x1A45DFA3, ebml(2, 0x4282, "matroska")) +
                         ebml(4, 0x18538067,
                              ebml(4, 0x1549A966, ebml_number(3, 0x2AD7B1, 1'000'000)) +
                                  ebml(4, 0x1654AE6B, ebml(1, 0xAE, track)) + ebml(4, 0x1F43B675, cluster)));
}

TEST_CASE("a field order that only the container gives is followed") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i "
        "\"color=s=64x48:r=30000/1001:d=0.06,format=yuv422p,geq=lum='235-219*mod(Y,2)':cb=128:cr=128\" "
        "-vf setfield=bff -c:v ffvhuff -field_order bt bottom.mkv -vf setfield=tff -c:v utvideo -field_order "
        "tt top.mkv");
    CHECK(Shown("bottom.mkv", 0).is({0, 0, 0}));
    CHECK(Shown("bottom.mkv", 1).is({255, 255, 255}));
    CHECK(Shown("top.mkv", 0).is({255, 255, 255}));
    CHECK(Shown("top.mkv", 1).is({0, 0, 0}));
}

TEST_CASE("HEVC with one field in each picture has its whole height, and each field its own time") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i "
        "\"color=s=128x64:r=60000/1001:d=0.06,format=yuv420p,geq=lum='235-219*mod(N,2)':cb=128:cr=128\" "
        "-c:v libx265 -preset ultrafast -x265-params interlace=tff:log-level=none fields.ts");
    const Shown first("fields.ts");
    check_says(first.said, {"128x128 interlaced at 29.97"});
    CHECK(first.aspect() == doctest::Approx(1).epsilon(0.01));
    CHECK(Shown("fields.ts", 1).is({0, 0, 0}));
    CHECK(Shown("fields.ts", 2).is({255, 255, 255}));
}

TEST_CASE("the crops of MOV, Matroska and the bitstream leave only the picture") {
    const Scratch scratch;
    // 32x32 of white at (24, 8), on grey.
    ffmpeg(
        "-f lavfi -i color=white:s=32x32:d=0.04,pad=64:48:24:8:gray -q:v 1 framed.jpg "
        "-c:v rawvideo -pix_fmt uyvy422 -movflags +faststart clap.mov "
        "-c:v libx264 -qp 0 -x264-params crop-rect=24,8,8,8 bitstream.h264");
    std::string movie = read_file("clap.mov");
    movie.replace(movie.find("clap") + 4, 32, packed(4, {64, 2, 32, 1, 8, 1, 0, 1}));
    write_file("clap.mov", movie);
    const std::string crop = ebml_number(2, 0x54CC, 24) + ebml_number(2, 0x54DD, 8) +
                             ebml_number(2, 0x54BB, 8) + ebml_number(2, 0x54AA, 8);
    write_matroska("crop.mkv", "framed.jpg", crop);
    write_matroska("wide.mkv", "framed.jpg", crop + ebml_number(2, 0x54B0, 64) + ebml_number(2, 0x54BA, 32));
    for (const char* input : {"clap.mov", "crop.mkv", "bitstream.h264"}) {
        INFO(std::string(input));
        const Shown shown(input);
        CHECK(shown.aspect() == doctest::Approx(1).epsilon(0.01));
        CHECK(shown.is({255, 255, 255}, 0.2, 0.06, 4));
        CHECK(shown.is({255, 255, 255}, 0.8, 0.94, 4));
        CHECK(shown.is({0, 0, 0}, 0.08));
    }
    CHECK(Shown("wide.mkv").aspect() == doctest::Approx(2).epsilon(0.01));
    check_same_on_pipe("clap.mov");
    check_same_on_pipe("crop.mkv");
}

TEST_CASE("Matroska's projection turns and mirrors the picture") {
    const Scratch scratch;
    write_corners();
    ffmpeg("-i corners.ppm corners.jpg");
    const auto angle = [](std::uint64_t id, float degrees) {
        return ebml_number(2, id, std::bit_cast<std::uint32_t>(degrees));
    };
    write_matroska("roll.mkv", "corners.jpg", ebml(2, 0x7670, angle(0x7675, 90)));  // anticlockwise
    CHECK(corners_of("roll.mkv") == "GBRB");
    write_matroska("yaw.mkv", "corners.jpg", ebml(2, 0x7670, angle(0x7673, 180)));
    CHECK(corners_of("yaw.mkv") == "GRBB");
}

TEST_CASE("the alpha of VP8 and VP9 is over black") {
    const Scratch scratch;
    ffmpeg(
        patch("0xC04020@0.5") +
        " -pix_fmt yuva420p -c:v libvpx -auto-alt-ref 0 vp8.webm -pix_fmt yuva420p -c:v libvpx-vp9 vp9.webm");
    for (const char* input : {"vp8.webm", "vp9.webm"}) CHECK(Shown(input).is({96, 32, 16}, 0.5, 0.5, 3));
}

}  // namespace
}  // namespace paneldrive::test
