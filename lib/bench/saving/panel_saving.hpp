// Writes found values into a panel file, for --save.
#pragma once

#include "core/panel/panel.hpp"

namespace paneldrive {

/// Creates or updates the panel file `path`, whole or not at all, and keeps all else that is written in it.
///
/// `panel` is what -p and --set gave. The values of --set are saved too, as are those of its file if that is
/// another one, but neither replaces a value that `path` holds as found. Throws if `path` is for another
/// panel, if the two files disagree, or if the result would not be a valid panel file.
void save_found(const std::string& path, const Panel& panel, const std::vector<FoundValue>& found);

/// Throws what save_found() would throw for this path, and writes nothing.
void require_savable(const std::string& path, const Panel& panel);

/// The panel as it would load from a new file with these values. It writes nothing.
Panel with_found(const Panel& panel, const std::vector<FoundValue>& found);

/// The text of the panel's file, with its overrides written into it.
std::string panel_toml(const Panel& panel);

}  // namespace paneldrive
