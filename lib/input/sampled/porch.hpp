// What the start of each line of composite video tells: its levels, and the colour subcarrier.
#pragma once

#include <complex>

#include "input/sampled/sync.hpp"
#include "input/sampled/television.hpp"

namespace paneldrive {

/// The middle of the burst, from the leading edge of sync.
constexpr double burst_centre_s = 6.65e-6;

/// The lines of one field's picture. A short field has fewer than its raster's rows.
struct TelevisionField {
    const Raster* raster = nullptr;
    LineRun lines;
    float sign = 1;                   ///< -1 for inverted video
    double pulse_s = 4.7e-6;          ///< of line sync, by the video's own clock
    double porch_s = burst_centre_s;  ///< where blanking and the burst are measured

    /// By the video's own clock.
    [[nodiscard]] double samples_in(double seconds) const { return seconds * lines.period / raster->line_s; }
};

/// The standard's place for `porch_s`, unless the burst or the picture comes earlier, or sync ends later.
double find_porch_s(SampleWindow& samples, const TelevisionField& field);

/// For each line, with the video turned upright.
struct PorchLevels {
    std::vector<float> tips;
    std::vector<float> blankings;
};

PorchLevels measure_porch_levels(SampleWindow& samples, const TelevisionField& field);

struct Subcarrier {
    const ColourSystem* system = nullptr;
    double cycles_a_line = 0;  ///< on average
    float burst_amplitude = 0;
    float first_v_sign = 1;
    /// For each line, at burst_centre_s: chroma is the real part of (U + iV) times this.
    std::vector<std::complex<float>> phases;
    /// For each line, the samples in one cycle. They change where a tape or a disc runs unevenly.
    std::vector<double> cycle_samples;

    [[nodiscard]] float v_sign(std::size_t line) const {
        return system->alternates && line % 2 == 1 ? -first_v_sign : first_v_sign;
    }
};

/// Empty for a field whose bursts do not agree with `system`, or are weaker than `least_amplitude`.
std::optional<Subcarrier> lock_subcarrier(SampleWindow& samples, const TelevisionField& field,
                                          const ColourSystem& system, float least_amplitude);

/// SECAM has no burst: its subcarrier goes on from the back porch into the picture.
bool is_secam(SampleWindow& samples, const TelevisionField& field);

}  // namespace paneldrive
