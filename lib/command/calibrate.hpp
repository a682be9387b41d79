// `paneldrive calibrate`: a light sensor's recording of vt-measure becomes the V-T curves of a panel file.
#pragma once

#include "bench/calibrate/recording.hpp"
#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

struct CalibrateOptions {
    std::string recording;
    RecordingOptions reading;
    /// Those that made the stream: its panel, mode, set, color, rig, type and length. `overwrite` is for the
    /// drawing.
    StreamOptions stream;
    std::string save;     ///< the panel file, or ""
    std::string drawing;  ///< the SVG file, or ""
};

/// Returns the report. It writes nothing unless the recording is good.
std::string calibrate(const CalibrateOptions& options, const Caller& caller);

}  // namespace paneldrive
