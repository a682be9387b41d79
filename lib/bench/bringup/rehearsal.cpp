// Stands in for the glass under `bringup --guided --simulate`.

#include "bench/bringup/cards.hpp"

#include <algorithm>

#include "job/opening/opened_stream.hpp"
#include "view/picture_writer.hpp"

namespace paneldrive {
namespace {

/// Enlarged `scale` times, in a dark blue frame that shows where the glass ends.
Image framed(const Image& glass, int scale) {
    constexpr int frame = 24;
    constexpr std::array<std::uint8_t, 3> frame_colour{20, 30, 70};
    Image image{scale * glass.width + 2 * frame, scale * glass.height + 2 * frame};
    image.rgb.reserve(frame_colour.size() * image.width * image.height);
    for (int y = -frame; y < image.height - frame; ++y) {
        for (int x = -frame; x < image.width - frame; ++x) {
            const bool is_glass = x >= 0 && y >= 0 && x < scale * glass.width && y < scale * glass.height;
            const std::uint8_t* pixel =
                is_glass ? &glass.rgb[3 * (y / scale * glass.width + x / scale)] : frame_colour.data();
            image.rgb.insert(image.rgb.end(), pixel, pixel + 3);
        }
    }
    return image;
}

}  // namespace

void write_rehearsal_picture(const Card& card, const std::string& stream, const std::string& panel,
                             const std::string& path) {
    constexpr int close_up_pixels_a_dot = 6;
    constexpr int least_width = 900;  // so that a single row or group stands out
    OpenedStream opened(stream, {.panel = panel}, {});
    Glass glass(opened.setting().inputs, {});
    for (PinBlock block; opened.read(block);) glass.feed(block);

    GlassPainter painter(glass, opened.description().curves(),
                         {.magnify = card.close_up ? close_up_pixels_a_dot : 0, .region = card.close_up});
    const Image& painted = painter.paint();

    const Image image = framed(painted, painted.width < least_width ? 2 : 1);
    OutputSet outputs(true, card.job.input_files);
    PictureWriter writer(outputs, path, image.width, image.height, 1);
    writer.write(image);
    writer.finish();
    outputs.commit();
}

}  // namespace paneldrive
