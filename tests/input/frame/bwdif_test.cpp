#include "support/every_target.hpp"

namespace paneldrive::test {
namespace {

std::string deinterlaced_bytes(const std::string& input, const char* field_order) {
    StreamOptions options = options_for("acx306ak", "ntsc");
    options.deinterlace = "bwdif";
    options.field_order = field_order;
    options.fit = "stretch";
    options.dc = "off";
    options.pins = {"RED", "BLUE"};
    CHECK(convert(input, options).fields == 6);
    // Releases of FFmpeg differ in the two outermost rows of the first and the last field, so the panel's
    // rows that show those are left out.
    std::string bytes = read_file("s.raw");
    const std::size_t line_bytes = bytes.size() / (3 * 525);
    for (const std::size_t field_start : {0, 2 * 525 + 263}) {
        for (const std::size_t line : {field_start, field_start + 216})
            std::fill_n(&bytes[line * line_bytes], 32 * line_bytes, '\0');
    }
    return bytes;
}

/// Three frames with noise on the left, where everything moves, and none on the right.
void make_woven_clip(const std::string& format, const std::string& name) {
    ffmpeg(
        fmt::format("-filter_complex 'testsrc2=s=44x40:r=60000/1001,split[a][b];[a]noise=alls=60:allf=t[c];"
                    "[c][b]hstack,format={},interlace=lowpass=0' -frames:v 3 -c:v ffv1 {}",
                    format, name));
}

TEST_CASE("bwdif gives the pictures of FFmpeg's filter, on every target") {
    const Scratch scratch;
    for (const auto& [format, order] :
         {std::pair("yuv422p", "tff"), {"yuv444p10le", "bff"}, {"yuva444p16le", "tff"}, {"gray", "bff"}}) {
        const std::string name = format;
        INFO(name);
        make_woven_clip(name, "woven.nut");
        ffmpeg(fmt::format("-i woven.nut -vf bwdif=send_field:{} -c:v ffv1 whole.nut", order));
        on_every_target([&, field_order = order] {
            CHECK((deinterlaced_bytes("woven.nut", field_order) ==
                   deinterlaced_bytes("whole.nut", "progressive")));
        });
        must("rm woven.nut whole.nut");
    }
}

TEST_CASE("a picture is deinterlaced before it is turned") {
    const Scratch scratch;
    make_woven_clip("yuv422p", "noisy.nut");
    // A flat frame keeps the outermost rows, where releases of FFmpeg differ, out of the comparison.
    ffmpeg("-i noisy.nut -vf drawbox=c=gray:t=8 -c:v ffv1 woven.nut");
    ffmpeg("-i woven.nut -c:v libx264 -qp 0 woven.mp4 -vf bwdif=send_field:tff -c:v libx264 -qp 0 whole.mp4");
    for (const char* name : {"woven", "whole"})
        must(fmt::format(
            "ffmpeg -v error -display_rotation 90 -i {0}.mp4 -c copy {0}-turned.mp4 2> /dev/null || "
            "ffmpeg -v error -i {0}.mp4 -c copy -metadata:s:v rotate=90 {0}-turned.mp4",
            name));
    const std::string turned = deinterlaced_bytes("woven-turned.mp4", "tff");
    CHECK((turned == deinterlaced_bytes("whole-turned.mp4", "progressive")));
    CHECK((turned != deinterlaced_bytes("woven.mp4", "tff")));
}

}  // namespace
}  // namespace paneldrive::test
