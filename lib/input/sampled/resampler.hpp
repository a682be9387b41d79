// Reads a channel at evenly spaced places between its samples.
#pragma once

#include "core/base/cache.hpp"
#include "input/sampled/sample_window.hpp"
#include "input/sampled/sampled_kernels.hpp"

namespace paneldrive {

/// `first`, `first + step` and so on, in samples.
struct Places {
    double first = 0;
    double step = 1;
    std::size_t count = 0;
};

class Resampler {
public:
    /// The mean of the `width` samples around each place.
    static Resampler box(double width);
    /// Weights that fall to 0 at `reach` samples from the place. It never rings.
    static Resampler triangle(double reach);
    /// For places `step` apart: flat up to 0.27 cycles a step, if the samples are at most 1.48 steps apart.
    static Resampler low_pass(double step);

    /// `out` needs room for whole blocks of kernels::level_block.
    void read(SampleWindow& samples, int channel, Places places, float* out, kernels::LevelMap map = {});

private:
    /// `weight` takes a distance in samples, and is 0 from `reach` on.
    Resampler(double reach, const std::function<double(double)>& weight);

    std::size_t taps_;
    AlignedVector<float> weights_;
    AlignedVector<float> levels_;
};

}  // namespace paneldrive
