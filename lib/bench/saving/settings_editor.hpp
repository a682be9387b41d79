// Changes single values in the text of a settings file, and leaves every other byte as its author wrote it.
#pragma once

#include "core/base/settings.hpp"

namespace paneldrive {

/// `text` is a file that Setting::parse() accepts, in UTF-8 or a code page and with any line ends. `key` is
/// in lower case. A key that the file lacks is added beside its nearest relatives.
std::string with_setting(std::string text, const Words& key, const Setting& value);

/// A comment on the key's line stays.
std::string without_setting(std::string text, const Words& key);

}  // namespace paneldrive
