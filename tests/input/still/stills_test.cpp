#include "input/decode/shown.hpp"

namespace paneldrive::test {
namespace {

std::string iso_box(const std::string& type, const std::string& contents) {
    return packed(4, {contents.size() + 8}) + type + contents;
}

std::string full_box(const std::string& type, std::uint64_t version, const std::string& contents) {
    return iso_box(type, packed(4, {version << 24U}) + contents);
}

/// Of the last box of this type in a small MP4.
std::string box_contents(const std::string& path, const std::string& type) {
    const std::string file = read_file(path);
    const std::size_t at = file.rfind(type);
    const auto byte = [&](std::size_t before) { return static_cast<std::uint8_t>(file.at(at - before)); };
    return file.substr(at + 4, byte(2) * 256 + byte(1) - 8);
}

struct HeifCodec {
    std::string brand;
    std::string item_type;
    std::string configuration;
    std::string encoder;
};

/// As phones write them (ISO 23008-12): item 1 is a grid that cuts 96x64 from a red tile and a blue tile, and
/// is turned anticlockwise. Item 4 is metadata that describes two pictures.
std::string tiled_heif(const HeifCodec& codec) {
    ffmpeg(fmt::format("{0} {1} -map 0 {2} red.mp4 -map 1 {2} blue.mp4", patch("0xC04020", "64x64"),
                       patch("0x2040C0", "64x64"), codec.encoder));
    const std::array<std::string, 4> types{"grid", codec.item_type, codec.item_type, "Exif"};
    const std::array items{packed(1, {0, 0, 0, 1}) + packed(2, {96, 64}), box_contents("red.mp4", "mdat"),
                           box_contents("blue.mp4", "mdat"), packed(4, {0})};
    const std::string brands = iso_box("ftyp", codec.brand + packed(4, {0}) + "mif1" + codec.brand);
    std::string data;
    std::string places;
    std::string entries;
    for (std::size_t i = 0; i < items.size(); ++i) {
        places += packed(2, {i + 1, 0, 1}) + packed(4, {brands.size() + 8 + data.size(), items.at(i).size()});
        entries += full_box("infe", 2, packed(2, {i + 1, 0}) + types.at(i) + '\0');
        data += items.at(i);
    }
    const std::string properties =
        iso_box(codec.configuration, box_contents("red.mp4", codec.configuration)) +
        full_box("ispe", 0, packed(4, {64, 64})) + full_box("ispe", 0, packed(4, {96, 64})) +
        iso_box("colr", "nclx" + packed(2, {1, 13, 6}) + '\0') + iso_box("irot", "\1");
    const std::string owners =
        packed(4, {3}) + packed(1, {0, 1, 3, 3, 4, 0x85, 0, 2, 3, 0x81, 2, 4, 0, 3, 3, 0x81, 2, 4});
    return brands + iso_box("mdat", data) +
           full_box("meta", 0,
                    full_box("hdlr", 0, packed(4, {0}) + "pict" + std::string(13, '\0')) +
                        full_box("pitm", 0, packed(2, {1})) +
                        full_box("iloc", 0, packed(2, {0x4400, items.size()}) + places) +
                        full_box("iinf", 0, packed(2, {items.size()}) + entries) +
                        full_box("iref", 0,
                                 iso_box("dimg", packed(2, {1, 2, 2, 3})) +
                                     iso_box("cdsc", packed(2, {4, 2, 1, 2}))) +
                        iso_box("iprp", iso_box("ipco", properties) + full_box("ipma", 0, owners)));
}

TEST_CASE("tiled HEIC and AVIF come out whole and upright") {
    const Scratch scratch;
    const std::string aom = "-c:v libaom-av1 -cpu-used 8 -crf 2 -pix_fmt ";
    for (const HeifCodec& codec :
         {HeifCodec{"heic", "hvc1", "hvcC",
                    "-c:v libx265 -preset ultrafast -x265-params qp=2:log-level=none -pix_fmt yuv420p"},
          {"avif", "av01", "av1C", aom + "yuv420p"},
          {"avif", "av01", "av1C", aom + "yuv420p10le"}}) {
        INFO(codec.encoder);
        write_file("photo", tiled_heif(codec));
        const Shown shown("photo");
        check_says(shown.said, {"a 64x96 picture"});
        CHECK(shown.is({32, 64, 192}, 0.5, 0.25, 4));
        CHECK(shown.is({192, 64, 32}, 0.5, 0.4, 4));
        CHECK(shown.is({0, 0, 0}, 0.2));
    }
    check_same_on_pipe("photo");
    must("truncate -s -60 photo");
    check_says(error_of([] { convert("photo", options_for("acx306ak")); }),
               {"HEIC or AVIF", "cannot be decoded"});
}

TEST_CASE("a JPEG with attachments is one still under any name, and a row of JPEGs is a video") {
    const Scratch scratch;
    ffmpeg(patch("0x2040C0") +
           " blue.jpg -s 32x24 -vf negate small.jpg -vf negate large.jpg -pix_fmt yuv420p film.mp4");
    const std::string blue = read_file("blue.jpg");
    write_file("gain-map.jfif", blue + read_file("small.jpg"));
    write_file("motion.mp4", blue + read_file("film.mp4"));
    write_file("stereo", with_segment(blue, 0xFFE2, "MPF" + packed(1, {0})) + read_file("large.jpg"));
    for (const char* input : {"gain-map.jfif", "motion.mp4", "stereo"}) {
        INFO(std::string(input));
        const Shown shown(input, 1);
        check_says(shown.said, {"a 64x48 picture"});
        CHECK(!has(shown.said, "damaged"));
        CHECK(shown.is({32, 64, 192}));
    }
    check_same_on_pipe("gain-map.jfif");
    write_file("video", blue + blue + blue);
    check_says(Shown("video").said, {"25 frames a second"});
}

TEST_CASE("a still comes whole through a pipe, and loops there at any length") {
    const Scratch scratch;
    ffmpeg("-f lavfi -i testsrc2=s=320x240:d=0.04,noise=alls=40 still.tiff still.exr still.pam still.png");
    for (const char* input : {"still.tiff", "still.exr", "still.pam"}) check_same_on_pipe(input);
    // A pass of 80 fields is too long to be kept as samples.
    const std::string options = "-p acx306ak --fields 80 --loop 2 -o - | wc -c";
    CHECK(must("cat still.png | paneldrive convert - " + options) ==
          must("paneldrive convert still.png " + options));
}

TEST_CASE("an animated WebP shows each picture for its time") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i \"color=s=64x48:r=30:d=0.1,format=gbrp,geq=r='100*N':g=64:b=32\" -c:v libwebp_anim "
        "-lossless 1 -pix_fmt bgra moving.webp");
    for (const int picture : {0, 1, 2})
        CHECK(Shown("moving.webp", 2 * picture).is({100.0 * picture, 64, 32}));
    CHECK(RawStream().fields == 6);
    check_same_on_pipe("moving.webp");
    must("truncate -s -20 moving.webp");
    check_says(error_of([] { convert("moving.webp", options_for("acx306ak")); }),
               {"animated WebP", "cut short"});
}

}  // namespace
}  // namespace paneldrive::test
