// What a run is to make, as typed values: every option is checked and every small file is read.
#pragma once

#include "drive/picture/dot_maker.hpp"
#include "drive/timing/plan.hpp"
#include "input/source/source_options.hpp"
#include "output/rig/rig.hpp"
#include "paneldrive/sink.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {

struct Format;

/// Rounded up to whole pairs, which leave no DC on the glass.
constexpr std::int64_t made_even(std::int64_t fields) {
    return fields + (fields & 1);
}

/// One physical panel that a job drives. A three-panel projector has three.
struct DrivenPanel {
    std::optional<Colour> colour;  ///< that a monochrome panel shows; empty for luma
    Drive drive;
};

/// How DC on the dots is cancelled.
enum class DcMode {
    balance,  ///< as in a run from the input's start, so that pieces join
    loop,     ///< from the stream's own start, so that it is safe to loop
    off,
};
constexpr Spelling<DcMode, 3> dc_mode_spelling{"--dc", {"balance", "loop", "off"}};

/// Whether a coarse DAC's rounding is spread over neighbouring dots.
enum class DitherMode {
    automatic,  ///< in videos and pictures, where rounding would cost more than 1 of 255
    on,
    off,
};
constexpr Spelling<DitherMode, 3> dither_mode_spelling{"--dither", {"auto", "on", "off"}};

/// Which part of the input is shown, and how often.
struct Playback {
    double start_s = 0;
    std::optional<double> duration_s;
    std::optional<std::int64_t> fields;
    std::optional<std::int64_t> passes = 1;  ///< empty for no end
    bool live = false;

    /// The length that was asked for in either way, made even.
    [[nodiscard]] std::optional<std::int64_t> asked_fields(double field_seconds) const {
        if (!fields && !duration_s) return std::nullopt;
        return made_even(
            std::max<std::int64_t>(1, fields.value_or(std::llround(duration_s.value_or(0) / field_seconds))));
    }
};

/// Where the samples go, and in what form.
struct OutputChoice {
    std::string path;  ///< empty with a sink
    std::optional<Sink> sink;
    const Format* format = nullptr;  ///< null leaves it to the path's extension and the rig
    bool overwrite = false;
    std::string description_path;  ///< for a pipe
    SampleType type = SampleType::s16;
    Words pins;  ///< in the panel's spelling; empty if none were named
    std::optional<std::int64_t> rate_hz;
    std::optional<Rig> rig;
    std::string instrument;  ///< the only one of the rig to write, or ""
};

struct Job {
    Panel panel;
    std::optional<std::size_t> mode_index;  ///< in the panel's modes; empty if none was named
    std::vector<DrivenPanel> driven_panels;
    VtCurves curves;
    bool curves_measured = false;  ///< from the user's V-T table
    double temperature_c = 25;
    Fit fit = Fit::contain;
    Detail detail = Detail::smooth;
    Rendering rendering;
    std::optional<double> amplitude_volts;  ///< of the pattern grey
    SourceOptions source;                   ///< without its path
    DcMode dc = DcMode::balance;
    DitherMode dither = DitherMode::automatic;
    Playback playback;
    OutputChoice output;
    int threads = 1;
    Words input_files;      ///< that no output may replace
    bool announces = true;  ///< the mode, the rate and the size, before it writes
    std::string risk;       ///< what the stream could do to the panel; "" unless it is RISKY

    [[nodiscard]] const Mode& mode_or_first() const { return panel.modes.at(mode_index.value_or(0)); }
};

}  // namespace paneldrive
