// Turns the lines of a VGA frame into a picture, and adjusts itself to them as a monitor does.
#pragma once

#include "input/sampled/sampled_decoder.hpp"
#include "input/sampled/sync.hpp"

namespace paneldrive {

/// One direction of a mode, in pixels or lines, counted from the start of its sync.
struct VgaAxis {
    int sync = 0;
    int back_porch = 0;
    int shown = 0;
    int total = 0;
};

struct VgaMode {
    double pixel_hz = 0;
    VgaAxis across;
    VgaAxis down;

    [[nodiscard]] double line_s() const { return across.total / pixel_hz; }
};

class VgaPictureMaker {
public:
    VgaPictureMaker(const VgaMode& mode, double rate_hz, std::optional<float> white);

    [[nodiscard]] const VgaMode& mode() const { return *mode_; }
    /// Above black; 0 while all has been black.
    [[nodiscard]] float white() const { return white_; }
    /// `lines` are all those of a frame, from its vertical sync on.
    av::Owned<AVFrame> make(SampleWindow& samples, const LineRun& lines);

private:
    void find_phase(SampleWindow& samples, const LineRun& lines);
    void read_pixels(SampleWindow& samples, const LineRun& lines);
    [[nodiscard]] float measure_noise() const;
    void find_white(float noise);
    void find_place(float least_lit);
    [[nodiscard]] const float* row(int colour, int line) const;

    const VgaMode* mode_;
    Resampler resampler_;
    std::size_t stride_;
    AlignedVector<float> pixels_;  ///< of the whole raster, in three planes
    std::vector<float> blacks_;    ///< of each of those rows
    bool is_white_given_;
    float white_;
    double phase_ = 0;  ///< by how many pixels the colours lag behind sync
    int left_;
    int top_;
    int frames_ = 0;
};

}  // namespace paneldrive
