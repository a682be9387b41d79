// Reads the light of each step of vt-measure, and refuses a recording that cannot give true levels.
#pragma once

#include "bench/calibrate/sweep_finder.hpp"

namespace paneldrive {

/// The light of one step in one pass, in the recording's unit.
struct StepLevel {
    std::size_t step = 0;
    double level = 0;
    double noise = 0;  ///< the standard deviation of `level`
};

struct SweepLevels {
    std::vector<StepLevel> whole;
    /// The earlier and the later half of each step's samples: those of other passes, as far as there are any.
    std::array<std::vector<StepLevel>, 2> halves;
};

/// Gaussian noise puts under one level in a million further off than this many standard deviations.
constexpr double most_deviations = 5;

constexpr bool is_black_of_sweep(std::size_t step) {
    return step > vt_mark_steps && (step + 1 - vt_mark_steps) % vt_sweep_steps == 0;
}

/// At least an eighth of a pass is nearly black, and a quarter unless the curve is shallow. Throws if the
/// recording goes well past that level.
void require_dc_coupling(const FoundSweep& sweep);

/// The mark's first step and the steps of the sweeps, wherever they lie between the two times. `fall_s` is
/// the crystal's. Throws if the recording is clipped, or if its black does not hold still.
SweepLevels read_levels(const FoundSweep& sweep, double from_s, double to_s, double fall_s);

/// The weighted mean of the levels of the steps that `wanted` accepts. Empty if there are none.
std::optional<StepLevel> pooled_level(const std::vector<StepLevel>& levels,
                                      const std::function<bool(std::size_t)>& wanted);

}  // namespace paneldrive
