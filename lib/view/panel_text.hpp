// What `paneldrive info` prints about a panel.
#pragma once

#include "core/panel/panel.hpp"

namespace paneldrive {

struct PanelQuery {
    const Panel* panel = nullptr;
    const Mode* mode = nullptr;           ///< null for all
    std::optional<std::int64_t> rate_hz;  ///< empty for each mode's default
};

/// A panel's pinout, supplies, levels, modes with their solved timing, windows, and found and assumed values.
std::string panel_text(const PanelQuery& query);
std::string panel_json(const PanelQuery& query);

}  // namespace paneldrive
