// Finds the sync pulses of sampled video, and from them the start of each line. All times are in samples.
#pragma once

#include <numbers>
#include <optional>
#include <vector>

#include "core/base/arithmetic.hpp"
#include "input/sampled/resampler.hpp"

namespace paneldrive {

constexpr double full_turn = 2 * std::numbers::pi;

struct SyncPulse {
    double start = 0;  ///< where its leading edge is half way
    double width = 0;
    float depth = 0;  ///< from its tip to the level that follows it
};

/// What the sync pulses look like.
struct SyncShape {
    float sign = 1;  ///< -1 if they point upwards
    float depth = 0;
};

/// A smoothed stretch of one channel, in which pulses can be found whatever its offset does.
class SyncTrace {
public:
    /// Pulses must be four `step_s` wide, and be followed by nine of a steady level.
    SyncTrace(SampleWindow& samples, int channel, double step_s);

    /// Leaves out what is released already.
    void read(double first, double last);
    [[nodiscard]] double length() const { return static_cast<double>(levels_.size()) * step_; }
    /// The median, over the lines, of the distance from the lowest level to the highest.
    [[nodiscard]] float usual_range() const;
    /// From the tip of sync to the brightest area, in the brightest tenth of the lines that have these
    /// `starts`. An area is 16 lines high and five steps wide, so noise and overshoot hardly count.
    [[nodiscard]] float bright_range(const std::vector<double>& starts, double pulse_width, float sign) const;
    [[nodiscard]] std::vector<SyncPulse> pulses(SyncShape shape) const;

private:
    [[nodiscard]] SyncPulse measure(std::size_t begin, std::size_t end, float sign) const;

    SampleWindow& samples_;
    int channel_;
    double step_;
    std::size_t steps_a_block_;  ///< a little more than the longest line, so each block holds a pulse
    Resampler smoother_;
    double first_ = 0;
    std::vector<float> levels_;
    std::vector<std::pair<float, float>> block_ranges_;  ///< lowest and highest
};

/// Lines that follow one another.
struct LineRun {
    std::vector<double> starts;
    std::vector<double> lengths;  ///< of each line, without jitter; only from follow_lines()
    double period = 0;            ///< their mean
    float depth = 0;              ///< of their pulses
    double width = 0;             ///< of those; only from regular_pulses()
    bool jitters = false;         ///< whole lines come early and late, and `starts` follows them
};

/// The pulses that are followed by another one `least` to `most` samples later, and the usual spacing of
/// those. Empty unless most of them have that spacing.
LineRun regular_pulses(const std::vector<SyncPulse>& pulses, double least, double most);

/// The length of a line by which times are counted: the standard's, unless more than the errors of clocks
/// and tapes lies between it and the measured one.
double line_s_to_count(double measured_s, double standard_s);

struct LineSearch {
    double first = 0;  ///< near the first line's start
    double period = 0;
    int count = 0;
    int smoothing_lines = 0;  ///< the reach of steadied()
    int loose_lines = 0;      ///< at the end, which may jump as they do where a tape changes heads
};

/// Bridges a few missing pulses. Empty if sync is lost.
std::optional<LineRun> follow_lines(const std::vector<SyncPulse>& pulses, const LineSearch& search);

/// Takes the noise out of what is measured once on each line, and gives a value for the missing points too.
/// Points from a crystal give one straight line. Where they wander by more than their noise explains, each
/// value comes from the `reach` points on either side.
std::vector<double> steadied(const std::vector<std::optional<double>>& points, int reach);

}  // namespace paneldrive
