// Finds the pixel clock of VGA from the edges in its picture.
#pragma once

#include <complex>

#include "input/sampled/sync.hpp"
#include "input/sampled/vga_mode.hpp"

namespace paneldrive {

/// By which the lit part of a line may be wider than its pixels.
constexpr int vga_blur_clocks = 2;

/// The levels change only between pixels, so the squares of their steps hold a tone at the pixel clock.
class ClockTones {
public:
    /// Of one frame.
    ClockTones(SampleWindow& samples, const LineRun& lines);

    /// By how many clocks the edges lag behind sync, if a line has so many. Empty if they do not agree.
    [[nodiscard]] std::optional<double> phase(int clocks) const;
    /// The first of `modes` that the edges do not speak against, or one with a number of clocks that they
    /// prove. If it can, it shows exactly `lit_part` of a line, or else at least that.
    [[nodiscard]] VgaMode choose(std::vector<VgaMode> modes, double lit_part) const;

private:
    /// 1 if all edges are sharp and lie between such clocks.
    [[nodiscard]] double strength(int clocks) const;
    [[nodiscard]] int strongest(int least, int most) const;

    double line_samples_;
    AlignedVector<std::complex<float>> tones_;  ///< by their cycles in a line
};

}  // namespace paneldrive
