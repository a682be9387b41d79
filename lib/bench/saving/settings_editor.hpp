// Changes single values in the text of a settings file, and leaves every other byte as its author wrote it.
#pragma once

#include "core/base/settings.hpp"
#include "core/io/builtin.hpp"

namespace paneldrive {

/// A settings file that is being changed. Keys are in lower case.
struct SettingsDraft {
    std::string name;
    std::string bytes;  ///< that Setting::parse() accepts, in UTF-8 or a code page and with any line ends

    /// A key that the file lacks is added beside its nearest relatives. A table keeps its other keys.
    void set(const Words& key, const Setting& value);
    /// A dotted key, and a value as --set takes it.
    void set(const std::string& key, const std::string& value) {
        set(split(key, '.'), Setting::parse_value(value, key));
    }
    /// As the last line.
    void add_comment(const std::string& text);
    /// A comment on the key's line stays.
    void remove(const Words& key);

    /// As it would be read.
    [[nodiscard]] DataFile file() const;
};

}  // namespace paneldrive
