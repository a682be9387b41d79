// The channels of an instrument's file as plain levels, for what is not a panel's pin.
#pragma once

#include <span>

#include "core/base/words.hpp"
#include "core/io/input_file.hpp"

namespace paneldrive {

/// Fills its levels with channels, interleaved, unless the file ends first. Returns the number of levels.
/// They are volts, or 0 and 1.
using ReadLevels = std::function<std::size_t(std::span<float>)>;

/// Channels that are sampled together at an even rate.
struct Waveforms {
    Words names;
    std::size_t logic_count = 0;  ///< of the last channels of a session
    std::optional<double> rate_hz;
    /// For the channels at `places`. A session can be read many times, but a CSV only once.
    std::function<ReadLevels(const std::vector<std::size_t>& places)> reader_of;
};

/// The place of the channel that is called `wanted`, or else has that number from 1. Throws UsageError.
std::size_t place_of_channel(const Words& names, const std::string& wanted);

Waveforms open_sr_waveforms(const std::string& path);
/// Every column of numbers that is no time or count. There is no rate if the times are uneven or too coarse.
Waveforms open_csv_waveforms(InputFile file, const MessageHandler& warning);

}  // namespace paneldrive
