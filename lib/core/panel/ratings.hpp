// What a datasheet asks of the user's hardware: supplies, absolute maximum ratings and the loads of the pins.
#pragma once

#include <optional>

#include "core/base/words.hpp"

namespace paneldrive {

class Setting;

struct Span {
    double min = 0;
    double max = 0;
};

/// Beyond these volts the pins are damaged.
struct AbsoluteRating {
    Words pins;
    Span volts;
};

/// The largest values of the datasheet.
struct PinLoad {
    Words pins;
    std::optional<double> capacitance_pf;
    std::optional<double> current_ma;  ///< that flows out of the pin, so that the driver must sink it
    std::string note;
};

struct Supply {
    Words pins;
    Span volts;
    std::optional<double> above_video_volts;  ///< how far it must stay above the highest level of a video pin
};

struct Ratings {
    Span operating_c;
    Span storage_c;
    Supply supply;
    Span com_volts;
    std::vector<AbsoluteRating> absolute;
    std::vector<PinLoad> loads;
    Words notes;
};

/// From the table [ratings] of a panel file. `pins` are those of its pinout.
Ratings read_ratings(const Setting& table, const Words& pins);

}  // namespace paneldrive
