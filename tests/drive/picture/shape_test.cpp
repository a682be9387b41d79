#include <cmath>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("a circle stays round with pulse elimination") {
    const Scratch scratch;
    for (const auto& [panel, mode, wide, aspect] : {std::tuple("acx302ak", "ntsc", false, 1.335),
                                                    {"lcx027akb", "pal", false, 4.0 / 3},
                                                    {"acx302ak", "pal", true, 1.335}}) {
        const Raster& raster = raster_of(panel, mode);
        const int lines = raster.mode == "pal" ? 576 : 480;
        ffmpeg(fmt::format(
            "-f lavfi -i "
            "\"color=s={}x{}:r=25:d=0.04,format=gray,geq=lum='255*lt(hypot(X-W/2,Y-H/2),0.4*H)'\" "
            "-vf setfield=tff -pix_fmt yuv444p circle.y4m",
            wide ? lines * 16 / 9 : lines * 4 / 3, lines));
        StreamOptions options = options_for(panel, mode);
        options.vertical = "drop";
        options.wide = wide;
        convert("circle.y4m", options);
        // The spread of the lit dots, in heights of the glass.
        double across = 0;
        double down = 0;
        for (const Dot& dot : RawStream().dots()) {
            if (dot.amplitude() > 2) continue;
            across += std::pow((dot.x / raster.dots - 0.5) * aspect, 2);
            down += std::pow((dot.row + 0.5) / raster.rows - 0.5, 2);
        }
        CHECK_MESSAGE(std::abs(std::sqrt(down / across) - 1) < 0.01, raster.title());
    }
}

}  // namespace
}  // namespace paneldrive::test
