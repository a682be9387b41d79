// Stands in for the glass under `bringup --guided --simulate`.

#include "bench/bringup/cards.hpp"

#include <algorithm>
#include <cmath>

#include "input/source/transfer.hpp"
#include "job/opening/opened_stream.hpp"
#include "view/picture_writer.hpp"

namespace paneldrive {
namespace {

/// Spreads the light along one axis, on which neighbours are `stride` apart. Each of the four passes adds a
/// quarter of the variance, and together they come close to a Gaussian.
void spread_light(std::vector<float>& light, std::size_t stride, double deviation_pixels) {
    const double variance = deviation_pixels * deviation_pixels / 4;
    const auto kept = static_cast<float>(1 - (std::sqrt(1 + 4 * variance) - 1) / (2 * variance));
    for (int round = 0; round < 2; ++round) {
        for (std::size_t i = stride; i < light.size(); ++i) light[i] += kept * (light[i - stride] - light[i]);
        for (std::size_t i = light.size() - stride; i-- > 0;)
            light[i] += kept * (light[i + stride] - light[i]);
    }
}

/// In a dark blue frame that shows where the glass ends. Light is the square of a code, times `gain`.
Image framed_and_blurred(const Image& glass, double blur_pixels, float gain) {
    constexpr int frame = 24;
    constexpr std::array<std::uint8_t, 3> frame_colour{12, 18, 40};
    constexpr float least_light = 0.01F;  // keeps the blur's tails from becoming slow, denormal numbers
    Image image{glass.width + 2 * frame, glass.height + 2 * frame};
    std::vector<float> light;
    for (int y = -frame; y < image.height - frame; ++y) {
        for (int x = -frame; x < image.width - frame; ++x) {
            const bool is_glass = x >= 0 && y >= 0 && x < glass.width && y < glass.height;
            const std::uint8_t* pixel =
                is_glass ? &glass.rgb[3 * (y * glass.width + x)] : frame_colour.data();
            for (int i = 0; i < 3; ++i)
                light.push_back(least_light + gain * static_cast<float>(pixel[i] * pixel[i]));
        }
    }
    spread_light(light, 3, blur_pixels);
    spread_light(light, std::size_t{3} * image.width, blur_pixels);
    for (const float each : light)
        image.rgb.push_back(static_cast<std::uint8_t>(std::min(255.0F, std::sqrt(each))));
    return image;
}

}  // namespace

void write_rehearsal_picture(const Card& card, const std::string& stream, const std::string& panel,
                             const std::string& path) {
    constexpr int width_pixels = 1200;  // roughly
    OpenedStream opened(stream, {.panel = panel}, {});
    Glass glass(opened.setting().inputs, {});
    for (PinBlock block; opened.read(block);) glass.feed(block);

    // Up to 3, the painter draws no matrix between the dots.
    const int dots = card.close_up ? card.close_up->dots : glass.inputs().mode->dots;
    const int pixels_a_dot = std::clamp(width_pixels / dots, 2, 3);
    GlassPainter painter(glass, opened.description().curves(),
                         {.display = parse_gamma("2"), .magnify = pixels_a_dot, .region = card.close_up});
    // Each colour covers a third of the glass, and the eye adapts to that.
    const Image image = framed_and_blurred(painter.paint(), viewing_of(card).blur_dots * pixels_a_dot,
                                           card.job.panel.colour ? 3 : 1);
    OutputSet outputs(card.job.output.overwrite, card.job.input_files);
    PictureWriter writer(outputs, path, image.width, image.height, 1);
    writer.write(image);
    writer.finish();
    outputs.commit();
}

}  // namespace paneldrive
