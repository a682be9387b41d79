// The timing of a stream, in whole samples.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/panel/panel.hpp"

namespace paneldrive {

/// How the dots of a group, which are sampled at one instant, each get their own part of the picture.
enum class Phase {
    hold,    ///< steady around the sampling edge
    delay,   ///< continuous dot-rate video through delay lines
    strobe,  ///< only at the sampling instant, and black otherwise; finds the video delay at bring-up
};
constexpr Spelling<Phase, 2> phase_spelling{"--phase", {"hold", "delay"}};

enum class Vertical { resample, drop };
constexpr Spelling<Vertical, 2> vertical_spelling{"--vertical", {"resample", "drop"}};

struct Drive {
    Scan scan;
    bool wide = false;
    Vertical vertical = Vertical::resample;
    Phase phase = Phase::hold;
    double most_skew_ns = 0;  ///< the largest by which a rig moves any pin
    Inversion inversion = Inversion::by_row;
    /// For a test image that tries several video delays at once: how much later the video of each picture row
    /// comes, in scan order. At most half the time of a group, either way. Empty for none.
    std::vector<std::int64_t> row_delay_samples{};
};

/// Samples from `start` up to, but without, `end`.
struct SampleSpan {
    std::int64_t start = 0;
    std::int64_t end = 0;
};

/// What happens on every line, in samples from the line's start.
///
///              0    switch_at   vck_at             first_hck_edge
///     EN       '''''''\_____________________/'''''''''''''''''''''''''''''''
///     precharge ____________/'''''''''''\___________________________________
///     VCK      =================X===========================================
///     HST      ___________________________________/'''''''\_________________
///     HCK1     ___/'''\___/'''\___/'''\___/'''\_______/'''\___/'''\___/'''\_
///     edge                                            0   1   2   3   4
///     video    =====X===== black ===========================X g0X g1X g2X
///
/// No pulse crosses the start of a line, and HCK rests there for the samples that do not fill a period.
struct LinePlan {
    std::int64_t samples = 0;
    std::int64_t margin = 0;  ///< at each end, in which no logic pin changes
    std::int64_t vck_at = 0;
    std::int64_t switch_at = 0;  ///< of the polarity
    std::int64_t half_period = 0;
    std::int64_t first_hck_edge = 0;
    std::int64_t late_shift = 0;  ///< of HST and HCK on the later kind of row
    std::int64_t hst_setup = 0;
    std::int64_t hst_hold = 0;
    std::int64_t psig_lead = 0;
    std::int64_t video_delay = 0;
    std::int64_t quick_step = 1;  ///< between the VCK edges that pass a 16:9 band quickly
    SampleSpan enable;
    bool enable_every_line = false;
    std::array<SampleSpan, 2> precharge;  ///< on early and on late rows
};

struct Line {
    int scan_row = -1;  ///< the row that it writes, counted in scan order; -1 for none
    bool vck_edge = true;
    bool dropped = false;  ///< the gates stay off from this line's enable pulse to the next line's
    bool late = false;
    bool positive = true;
    int quick_edges = 0;  ///< of VCK, after the line's own; the gates are off until they have passed
    std::int64_t first_quick_edge = 0;
    std::int64_t video_shift = 0;  ///< by which its row's video comes later than that of an early line
};

/// Spans are in samples from the field's start.
struct FieldPlan {
    std::vector<Line> lines;
    SampleSpan vst;
    std::optional<SampleSpan> pulse;         ///< the once-a-field pulse
    std::optional<SampleSpan> pulse_enable;  ///< gates off around its end
};

/// All timing of a stream, in whole samples. It repeats every two fields.
struct Plan {
    Drive drive;
    std::int64_t rate_hz = 0;
    LinePlan line;
    std::array<FieldPlan, 2> fields;
    int start_line = 0;         ///< the line of VCK edge 0
    int first_picture_row = 0;  ///< in scan order; past the upper band in 16:9
    int picture_rows = 0;
    std::vector<int> source_lines;  ///< in pulse elimination, the line of a source field for each picture row
    int lines_dropped = 0;
    int lines_to_hold_all = 0;  ///< the shortest field that could hold VCK on each of them
    int lines_held = 0;         ///< those that this field has time to hold VCK for

    [[nodiscard]] std::int64_t field_samples(std::size_t parity) const {
        return std::ssize(fields.at(parity).lines) * line.samples;
    }
    [[nodiscard]] std::int64_t pair_samples() const { return field_samples(0) + field_samples(1); }
    [[nodiscard]] double field_seconds() const {
        return static_cast<double>(pair_samples()) / (2 * static_cast<double>(rate_hz));
    }
};

}  // namespace paneldrive
