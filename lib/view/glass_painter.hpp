// Turns the voltages on the model's dots into an image.
#pragma once

#include "core/panel/vt_curve.hpp"
#include "input/source/picture.hpp"
#include "judge/glass/glass.hpp"
#include "view/picture_writer.hpp"

namespace paneldrive {

/// A part of the glass, in dots and rows.
struct Region {
    int left = 0;
    int top = 0;
    int dots = 0;
    int rows = 0;
};

struct GlassView {
    Transfer display;  ///< of the screen that will show the image
    int magnify = 0;   ///< pixels across a dot; 0 blends the dots as the eye does
    std::optional<Region> region;
    Colour mono_curve = Colour::green;
};

/// Paints what a glass holds, at its true aspect. The panel's black comes out as 0 and its white as 255.
class GlassPainter {
public:
    /// Throws UsageError for a region or a size that cannot be.
    GlassPainter(const Glass& glass, const VtCurves& curves, const GlassView& view);
    const Image& paint();
    /// Gives each dot this light, from 0 to 1, in place of what its voltage would. In the order of
    /// Glass::dots().
    const Image& paint(std::vector<float> light);
    [[nodiscard]] const Image& image() const { return image_; }

private:
    /// Two neighbours, and the part of the way from the first to the second.
    struct Between {
        int first = 0;
        int second = 0;
        float part = 0;
    };

    void plan_blend();
    void blend();
    void magnify();
    [[nodiscard]] std::uint8_t encode(float light) const;

    const Glass* glass_;
    GlassView view_;
    Region region_;
    std::size_t pins_;
    std::size_t row_dots_;
    bool colour_;
    std::vector<std::vector<float>> light_tables_;  ///< by pin, over the amplitude in steps
    std::vector<std::uint8_t> code_table_;          ///< over the square root of light
    std::array<std::vector<Between>, 2> across_;    ///< on even and odd rows, for each byte of an image row
    std::vector<float> light_;
    std::vector<float> rows_;
    Image image_;
};

}  // namespace paneldrive
