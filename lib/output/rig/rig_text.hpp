// What `info` says about a rig with a panel: all that a run with the rig leaves unsaid.
#pragma once

#include "output/rig/rig.hpp"

namespace paneldrive {

/// Whether the rig has been tried, the amplifier and the skew of each output, and the warnings that a run
/// would give. With a rate, also the skew that is left at that rate. Throws if the rig cannot drive the
/// panel.
std::string rig_text(const Rig& rig, const Panel& panel, std::optional<std::int64_t> rate_hz);

}  // namespace paneldrive
