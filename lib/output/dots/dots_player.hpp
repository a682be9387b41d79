// What the FPGA player in samples/player can play. Its Verilog has the same numbers.
#pragma once

#include "core/base/caller.hpp"
#include "core/record/description.hpp"
#include "output/dots/dots_timing.hpp"

namespace paneldrive {

/// How many clocks of the player a sample lasts. Throws a UsageError that names the option or the value that
/// it cannot play.
int player_clocks_for(const Description& description, const BlackPair& pair, const DotsTiming& timing);

/// The same test of a stream that is read back, as far as its description and its timing show.
void require_playable_timing(const Description& description, const DotsTiming& timing);

/// Throws an Error unless the stream is for the built-in panel that the straps name, or for a panel file with
/// the same connector, and has each of its pins on the output that the board's wiring gives it.
void require_stream_for_straps(const Description& description, const std::string& stream_name,
                               const std::string& strapped_panel);

/// A timing packet that holds every output at rest, as before the first stream. It takes the place of
/// `timing` on a player that cannot switch the panel off.
std::string resting_timing_packet(DotsTiming timing);

/// Warns of a stream that is faster than the player's USB chip.
void warn_of_usb_rate(double bytes_per_second, const Caller& caller);

}  // namespace paneldrive
