// Loads a panel from its TOML file.
#pragma once

#include "core/panel/panel.hpp"

namespace paneldrive {

constexpr int panel_format_version = 1;

/// A built-in panel by name, or a panel file, with "KEY=VALUE" overrides.
Panel load_panel(const std::string& name_or_path, const Words& overrides = {});
/// `recorded` are the assumed values that a stream was made with. They replace the file's, and `overrides`
/// them.
Panel parse_panel(const DataFile& file, const Words& overrides = {},
                  const std::vector<KeyValue>& recorded = {});
Words builtin_panel_names();

}  // namespace paneldrive
