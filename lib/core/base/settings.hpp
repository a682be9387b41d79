// Reads the TOML of panel and rig files.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/words.hpp"

namespace paneldrive {

/// One value of a TOML file that a person typed: a table, a list or a scalar.
///
/// Keys match in any letter case. A number may carry a unit, which must agree with the end of its key
/// (_ns, _volts, _hz, _fraction). Every complaint names the file and the line, and reject_unknown_keys()
/// finds the keys that no reader asked for.
class Setting {
public:
    static Setting parse(const std::string& text, const std::string& file_name);
    /// One value as `--set` takes it. `place` is what a complaint calls it.
    static Setting parse_value(const std::string& text, const std::string& place);

    /// Lays another file over this one: tables are merged, and every other value is replaced.
    void overlay(const Setting& upper);

    /// Applies `--set KEY=VALUE`, where KEY is a dotted path or its unambiguous end. Returns "path=value".
    std::string override_value(const std::string& assignment);

    [[nodiscard]] const Setting& at(std::string_view key) const;
    [[nodiscard]] const Setting* find(std::string_view key) const;
    /// The members of a table whose keys are the user's to choose, in file order.
    [[nodiscard]] const std::vector<Setting>& members() const;
    /// The items of a list, of which there must be `least` to `most`.
    [[nodiscard]] const std::vector<Setting>& items(std::size_t least, std::size_t most) const;
    /// The values at a dotted path in which '*' stands for any key.
    [[nodiscard]] std::vector<const Setting*> match(std::string_view pattern) const;

    /// Every value in this one that is not a table, by the keys that lead to it from here.
    [[nodiscard]] std::vector<std::pair<Words, const Setting*>> leaves() const;

    [[nodiscard]] bool is_table() const { return kind_ == Kind::table; }
    [[nodiscard]] std::string text() const;
    /// Like text(), but it keeps the line ends inside.
    [[nodiscard]] std::string lines() const;
    /// Text that is safe as part of a file name or in a header.
    [[nodiscard]] std::string plain_name(std::string_view extra = "_") const;
    /// `because` says what other values set these limits.
    [[nodiscard]] double number(double least, double most, std::string_view because = "") const;
    [[nodiscard]] std::int64_t whole(std::int64_t least, std::int64_t most) const;
    [[nodiscard]] int count(int least, int most) const { return static_cast<int>(whole(least, most)); }
    [[nodiscard]] bool flag() const;
    [[nodiscard]] std::size_t choice(const Words& words) const;

    [[nodiscard]] std::string text_or(std::string_view key, const std::string& otherwise) const;
    [[nodiscard]] double number_or(std::string_view key, double least, double most, double otherwise) const;
    [[nodiscard]] int count_or(std::string_view key, int least, int most, int otherwise) const;
    [[nodiscard]] bool flag_or(std::string_view key, bool otherwise) const;

    [[nodiscard]] const std::string& key() const { return key_; }
    [[nodiscard]] const std::string& path() const { return path_; }
    /// "file:line", for a complaint that is made later.
    [[nodiscard]] const std::string& place() const { return place_; }
    /// The value as it would stand in a file.
    [[nodiscard]] std::string shown() const;

    [[noreturn]] void refuse(const std::string& reason) const;
    void reject_unknown_keys() const;
    /// Checks `format_version` against the newest that this release knows.
    void require_version(int newest) const;

private:
    friend struct SettingBuilder;
    enum class Kind { table, list, number, text };

    void collect_values(std::vector<Setting*>& values);

    Kind kind_ = Kind::table;
    std::string key_;
    std::string path_;
    std::string place_;  ///< "file:line", or the option that set it
    std::string text_;
    std::vector<Setting> children_;
    mutable Words asked_keys_;
    mutable bool open_keys_ = false;
};

/// The text as a TOML string on one line.
std::string toml_string(std::string_view text);

}  // namespace paneldrive
