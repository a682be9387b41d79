// Turns the voltage on an analog channel into the level of a logic pin.
#pragma once

namespace paneldrive {

/// A comparator with hysteresis that does not delay the edges. The level changes where the voltage first
/// crosses half the logic voltage. It then holds until the voltage has left the band from 30 to 70 %. So
/// noise on an edge makes one edge, but a runt pulse that crosses the middle is still a pulse.
class LogicThreshold {
public:
    explicit LogicThreshold(double logic_high_volts) : logic_high_volts_(logic_high_volts) {}

    /// Takes the channel's samples in order.
    bool is_high(double volts) {
        const double part = volts / logic_high_volts_;
        const bool in_band = part > 0.3 && part < 0.7;
        const bool above = part > 0.5;
        if (!in_band || !holding_) {
            holding_ = in_band && above != high_;
            high_ = above;
        }
        return high_;
    }

private:
    double logic_high_volts_;
    bool high_ = false;
    bool holding_ = false;
};

}  // namespace paneldrive
