// Assigns the panel's pins to a rig's outputs, which gives each instrument its record layout.
#pragma once

#include "core/base/caller.hpp"
#include "output/rig/rig.hpp"

namespace paneldrive {

/// An instrument with the panel's pins on its outputs.
struct WiredInstrument {
    Instrument instrument;
    Layout layout;
    std::vector<double> step_volts;  ///< the resolution of each analog channel, at the pin
};

/// The DAC of one video pin.
struct VideoDac {
    AnalogChannel channel;
    double step_volts = 0;  ///< at the pin; 0 for floats without a rig
};

/// What a rig is asked to play.
struct RigLoad {
    Words pins;  ///< empty for all
    std::int64_t rate_hz = 0;
    double picture_volts = 0;  ///< the largest amplitude on a video pin
};

/// Gives the rig's outputs their pins: the ones its file names, then the load's in order. Instruments
/// that get none are left out. Throws if a level is out of an output's reach. Warns of pins that nothing
/// drives, and of pins that get DC while nothing plays.
std::vector<WiredInstrument> wire_rig(const Rig& rig, const Panel& panel, const RigLoad& load,
                                      const Caller& caller);

/// What a channel's amplifier adds: pin volts = gain * DAC volts + this.
double amplifier_offset_volts(const Instrument& instrument, const RigChannel& channel, const Panel& panel);

/// The DACs of all video pins, or only of those that show one plane of dots. On a colour panel that is the
/// pin with the plane's number. On a monochrome panel every pin shows it.
std::vector<VideoDac> video_dacs(const Panel& panel, const std::vector<WiredInstrument>& wired,
                                 std::optional<std::size_t> plane = std::nullopt);

/// What `info` says about a rig with a panel: whether it has been tried, the amplifier and the skew of each
/// output, and the warnings that a run would give. With a rate, also the skew that is left at that rate.
/// Throws if the rig cannot drive the panel.
std::string rig_text(const Rig& rig, const Panel& panel, std::optional<std::int64_t> rate_hz);

}  // namespace paneldrive
