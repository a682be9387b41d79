// The parts of parse_panel() that have files of their own.
#pragma once

#include "core/base/settings.hpp"
#include "core/panel/panel.hpp"

namespace paneldrive {

/// Throws one Error that lists every key that the panel needs and the file lacks.
void require_panel_keys(const Setting& root, const std::string& file_name);

/// Reads [optics] and [measurements]. The panel has its geometry and its voltages already.
void read_optics(const Setting& root, Panel& panel);

/// Reads [found], with the values as they stand before any override.
std::vector<FoundValue> read_found_values(const Setting& root);
/// Reads [assumed] and [first_release], and forgets each found value that an override has changed. It comes
/// last, because it refuses the keys that nothing has read.
void read_assumptions(const Setting& root, Panel& panel);

}  // namespace paneldrive
