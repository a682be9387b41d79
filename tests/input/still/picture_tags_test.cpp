#include <zlib.h>

#include "core/base/little_endian.hpp"
#include "core/base/words.hpp"
#include "input/decode/shown.hpp"

namespace paneldrive::test {
namespace {

struct FlatTiff {
    std::array<int, 4> pixel{};
    int bits = 8;
    int photometric = 2;  ///< RGB; 5 is CMYK
    int extra_sample = 0;
    bool planar = false;
    bool high_byte_first = false;
};

/// One pixel in four channels (TIFF 6.0).
std::string flat_tiff(const FlatTiff& tiff) {
    const auto number = [&](int value, int bytes) {
        return tiff.high_byte_first ? packed(bytes, {static_cast<std::uint64_t>(value)})
                                    : little_endian({{value, bytes}});
    };
    const int bytes = tiff.bits / 8;
    std::string samples;
    std::string lists;  // from byte 16 on: four depths, four offsets of strips, and their four sizes
    for (const int sample : tiff.pixel) samples += number(sample, bytes);
    samples.resize(8);
    for (const int value : {tiff.bits, tiff.bits, tiff.bits, tiff.bits, 8, 8 + bytes, 8 + 2 * bytes,
                            8 + 3 * bytes, bytes, bytes, bytes, bytes})
        lists += number(value, 2);
    const int strips = tiff.planar ? 4 : 1;
    std::string entries;
    for (const auto& [tag, count, value] : {std::array{256, 1, 1},
                                            {257, 1, 1},
                                            {258, 4, 16},
                                            {259, 1, 1},
                                            {262, 1, tiff.photometric},
                                            {273, strips, tiff.planar ? 24 : 8},
                                            {277, 1, 4},
                                            {278, 1, 1},
                                            {279, strips, tiff.planar ? 32 : 4 * bytes},
                                            {284, 1, tiff.planar ? 2 : 1},
                                            {338, 1, tiff.extra_sample}})
        entries += number(tag, 2) + number(3, 2) + number(count, 4) +
                   (count > 1 ? number(value, 4) : number(value, 2) + number(0, 2));
    return (tiff.high_byte_first ? "MM" : "II") + number(42, 2) + number(40, 4) + samples + lists +
           number(11, 2) + entries + number(0, 4);
}

/// 8x8 pixels of 200, 100, 50, with no alpha declared in the header. TGA 2.0 adds an attributes type.
std::string flat_tga(std::uint64_t fourth, std::optional<char> attributes_type = {}) {
    std::string file = little_endian({{0, 2}, {2, 2}, {0, 8}, {8, 2}, {8, 2}, {32, 1}, {0x20, 1}});
    for (int i = 0; i < 64; ++i) file += packed(1, {50, 100, 200, fourth});
    if (!attributes_type) return file;
    return file + little_endian({{495, 2}}) + std::string(492, '\0') + *attributes_type +
           little_endian({{std::ssize(file), 4}, {0, 4}}) + "TRUEVISION-XFILE." + '\0';
}

Shown shown_bytes(const std::string& path, const std::string& bytes) {
    write_file(path, bytes);
    return Shown(path);
}

TEST_CASE("a TIFF's fourth channel is alpha, premultiplied alpha, padding or black ink") {
    const Scratch scratch;
    const auto shown = [](const FlatTiff& tiff) { return shown_bytes("a.tif", flat_tiff(tiff)); };
    CHECK(shown({.pixel = {128, 128, 128, 128}, .extra_sample = 1}).is({128, 128, 128}));
    CHECK(shown({.pixel = {128, 128, 128, 128}, .extra_sample = 2}).is({64, 64, 64}));
    CHECK(shown({.pixel = {128, 128, 128, 128}}).is({64, 64, 64}));
    CHECK(shown({.pixel = {200, 100, 50, 0}}).is({200, 100, 50}));
    for (const int bits : {8, 16}) {
        const int full = (1 << bits) - 1;
        for (FlatTiff tiff : {FlatTiff{}, {.planar = true}, {.high_byte_first = true}}) {
            tiff.pixel = {full, full / 5, 0, full / 2};
            tiff.bits = bits;
            tiff.photometric = 5;
            CHECK(shown(tiff).is({0, 102, 128}));
        }
    }
    CHECK(shown_bytes("a.pam", "P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\n" +
                                   packed(1, {255, 0, 0, 0}))
              .is({0, 255, 255}));
}

TEST_CASE("a channel that is zero everywhere is padding in TGA and AVI, but not where alpha is sure") {
    const Scratch scratch;
    const Shown padded = shown_bytes("a.tga", flat_tga(0));
    CHECK(padded.is({200, 100, 50}));
    check_says(padded.said, {"padding"});
    CHECK(shown_bytes("a.tga", flat_tga(128)).is({100, 50, 25}));
    CHECK(shown_bytes("a.tga", flat_tga(200, 4)).is({200, 100, 50}));

    ffmpeg(patch("0xC86432@0") +
           " -c:v rawvideo -pix_fmt bgra raw.avi -c:v huffyuv -pix_fmt bgra packed.avi clear.png");
    for (const char* input : {"raw.avi", "packed.avi"}) CHECK(Shown(input).is({200, 100, 50}));
    const Shown clear("clear.png");
    CHECK(clear.is({0, 0, 0}));
    check_says(clear.said, {"black or transparent"});
    // It is clear, then opaque, then clear again.
    ffmpeg(
        "-f lavfi -i \"color=s=8x8:r=25:d=0.12,format=gbrap,geq=r=200:g=100:b=50:a='255*eq(N,1)'\" -c:v "
        "rawvideo -pix_fmt bgra fade.avi");
    for (const int field : {0, 4}) CHECK(Shown("fade.avi", field).is({0, 0, 0}));
}

std::string svg_drawing(const std::string& box, const std::string& shapes) {
    return fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {}">{}</svg>)", box, shapes);
}

TEST_CASE("a drawing is rendered at the panel's size, whatever its own, and its alpha counts once") {
    const Scratch scratch;
    for (const char* box : {"4 3", "40000 30000"}) {
        INFO(std::string(box));
        const Shown bar = shown_bytes(
            "a.svg", svg_drawing(box, R"(<rect x="30%" width="5%" height="100%" fill="white"/>)"));
        CHECK(bar.is({255, 255, 255}, 0.325));
        CHECK(bar.is({0, 0, 0}, 0.28));
        CHECK(bar.is({0, 0, 0}, 0.37));
    }
    const std::string wide = svg_drawing("16 9", R"(<rect width="16" height="9" fill="white"/>)");
    for (const std::string size : {"", R"(width="100%" height="100%" )", R"(width="32mm" height="18mm" )"}) {
        INFO(size);
        CHECK(shown_bytes("a.svg", replace_all(wide, "viewBox", size + "viewBox")).aspect() ==
              doctest::Approx(16.0 / 9).epsilon(0.02));
    }
    CHECK(
        shown_bytes("a.svg", svg_drawing("4 3", R"(<rect width="4" height="3" fill="white" opacity="0.5"/>)"))
            .is({128, 128, 128}));
    check_says(shown_bytes("a.svg", svg_drawing("4 3", R"(<rect width="2" height="3"/>)")).said,
               {"black or transparent", "background"});
}

TEST_CASE("a PNG is turned as its EXIF says, before or after its pixels") {
    const Scratch scratch;
    write_corners();
    ffmpeg("-i corners.ppm plain.png");
    const auto with_exif = [](const char* next_chunk, const std::string& exif) {
        std::string png = read_file("plain.png");
        const std::string chunk = "eXIf" + exif;
        const auto checksum =
            crc32(0, reinterpret_cast<const Bytef*>(chunk.data()), static_cast<uInt>(chunk.size()));
        write_file("turned.png", png.insert(png.find(next_chunk) - 4,
                                            packed(4, {exif.size()}) + chunk + packed(4, {checksum})));
        return corners_of("turned.png");
    };
    // Exif 2.3, figure 12
    CHECK(with_exif("IDAT", "MM" + packed(2, {42, 0, 8, 1, 0x112, 3, 0, 1, 6, 0, 0, 0})) == "BRBG");
    CHECK(with_exif("IEND",
                    "II" + little_endian({{42, 2}, {8, 4}, {1, 2}, {0x112, 2}, {3, 2}, {1, 4}, {8, 8}})) ==
          "GBRB");
    CHECK(with_exif("IDAT", "MM" + packed(2, {42, 0x7FFF, 0})) == "RGBB");
}

}  // namespace
}  // namespace paneldrive::test
