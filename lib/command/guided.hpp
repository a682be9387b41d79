// `paneldrive bringup --guided`: shows cards on a panel, asks about them, and saves what the answers mean.
#pragma once

#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

struct GuidedOptions {
    StreamOptions stream;  ///< its output is the folder for the cards; by default, one beside `save`
    std::string save;      ///< the panel file to create or to go on with
    std::string simulate;  ///< the panel whose model stands in for the glass; "" for the real one
    std::string device;    ///< of the FPGA player, as for send_stream()
};

/// The user's terminal.
struct Dialogue {
    std::function<void(std::string_view)> print;
    /// Waits for a line. Returns nothing at the end of the input, or once asked to stop.
    std::function<std::optional<std::string>(const StopCheck&)> read_line;
};

/// Returns once the last card is confirmed. If the user leaves before that, it throws an Error that says how
/// to go on.
void run_guided(GuidedOptions options, const Dialogue& dialogue, const Caller& caller);

}  // namespace paneldrive
