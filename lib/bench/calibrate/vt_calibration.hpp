// Turns a light sensor's recording of vt-measure into V-T curves.
#pragma once

#include "bench/calibrate/sweep_finder.hpp"

namespace paneldrive {

/// How the recorded stream was made.
struct PlayedSweep {
    const Panel* panel = nullptr;
    const Mode* mode = nullptr;
    std::int64_t fields = 0;
    std::optional<Colour> only_colour;  ///< that of a single monochrome panel
    /// The amplitude that a colour's DAC gives when it is asked for one.
    std::function<double(Colour, double)> true_volts = [](Colour, double volts) { return volts; };
};

struct MeasuredCurve {
    Colour colour = Colour::green;
    std::vector<VtPoint> readings;
    std::vector<VtPoint> fit;  ///< from white to black, as a panel file holds it
    double noise_greys = 0;    ///< the standard deviation of a reading near black, in 255ths
};

struct Calibration {
    std::vector<MeasuredCurve> curves;
    std::string channel;
    double passes = 0;
    ResponseTimes response;  ///< each only if the recording is fast enough for it
    std::size_t strays = 0;  ///< the readings that were left out
    bool flickered = false;  ///< the backlight did, and that was averaged away
    Words doubts;            ///< why the curves may be off, each with its remedy
};

/// From the trace with the largest mark. Throws an Error with the cause and the remedy if the recording,
/// which is called `name`, cannot give true curves.
Calibration calibrate_from(std::vector<LightTrace> traces, const PlayedSweep& played,
                           const std::string& name);

/// V90, V50 and V10 beside those of the panel file, the noise, and the times of rise and fall.
std::string calibration_text(const Calibration& calibration, const Panel& panel);

/// The readings, the fits and the datasheet's curves: as transmittance, and as the grey that an eye sees.
std::string calibration_svg(const Calibration& calibration, const Panel& panel);

}  // namespace paneldrive
