// Plays a dots stream on the FPGA player, over USB.
#pragma once

#include "core/base/caller.hpp"
#include "output/usb/pace_watch.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

struct SendOptions {
    std::string stream;                     ///< a path, or "-" for standard input
    std::optional<std::int64_t> loops = 1;  ///< empty for ever
    std::string device;                     ///< a USB port or a serial number; "" for the only FT232H
    bool unchecked = false;  ///< play a `player` stream on a board that is silent, or that has no strap
};

struct SendSummary {
    std::string device;  ///< as messages name it
    std::int64_t fields = 0;
    double seconds = 0;  ///< that those fields last
    std::int64_t bytes = 0;
    double bytes_per_second = 0;
    std::optional<std::int64_t> late_rows;  ///< empty if the board does not answer
    bool stopped = false;
};

/// Returns when the board has taken the last byte. A RISKY stream ends within a second, whatever `loops`
/// says. `progress` may be empty; that of `caller` is not called.
SendSummary send_stream(const SendOptions& options, const Caller& caller,
                        const PaceWatch::Progress& progress);

/// Whether a player is connected that does not report the analog board of the rig `player`.
bool has_earlier_board(const std::string& device);

}  // namespace paneldrive
