// The part of Setting that is built on toml++.

#include <toml++/toml.h>

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/base/settings.hpp"
#include "core/base/settings_scanner.hpp"

namespace paneldrive {

struct SettingBuilder {
    /// With an empty file name, every value's place is `setting.place_`.
    static void build(Setting& setting, const toml::node& node, const std::string& file_name) {
        if (!file_name.empty())
            setting.place_ = fmt::format("{}:{}", file_name, std::max(1U, node.source().begin.line));
        setting.children_.clear();
        if (const toml::table* table = node.as_table()) {
            build_table(setting, *table, file_name);
        } else if (const toml::array* array = node.as_array()) {
            setting.kind_ = Setting::Kind::list;
            for (const toml::node& item : *array)
                build(add_child(setting, setting.key_, setting.path_), item, file_name);
        } else {
            setting.text_ = node.is_string()   ? node.value_or(std::string())
                            : node.is_number() ? fmt::format("{}", node.value_or(0.0))
                                               : "?";
            const auto quantity = split_quantity(setting.text_);
            const bool bare =
                (quantity && quantity->unit.empty()) || setting.text_ == "true" || setting.text_ == "false";
            setting.kind_ = bare ? Setting::Kind::number : Setting::Kind::text;
        }
    }

    static void build_table(Setting& setting, const toml::table& table, const std::string& file_name) {
        constexpr std::size_t most_keys = 1000;
        setting.kind_ = Setting::Kind::table;
        if (table.size() > most_keys)
            setting.refuse(fmt::format("a table may have {} keys at most", most_keys));
        std::vector<std::pair<std::string, const toml::node*>> members;
        for (const auto& [key, value] : table) members.emplace_back(to_lower(key.str()), &value);
        std::ranges::sort(members, [](const auto& a, const auto& b) {
            return a.second->source().begin < b.second->source().begin;
        });
        for (const auto& [key, value] : members) {
            const bool repeated = std::ranges::count(setting.children_, key, &Setting::key_) > 0;
            Setting& child = add_child(
                setting, key, setting.path_.empty() ? excerpt(key) : setting.path_ + "." + excerpt(key));
            build(child, *value, file_name);
            if (repeated) child.refuse("this key is given twice; remove one");
        }
    }

    static void build_value(Setting& setting, const std::string& text) {
        try {
            const toml::table parsed = toml::parse(strict_toml("value = " + text, setting.place_));
            build(setting, *parsed.get("value"), "");
        } catch (const toml::parse_error& error) {
            setting.refuse(std::string(error.description()));
        }
    }

    static Setting& add_child(Setting& parent, const std::string& key, const std::string& path) {
        Setting& child = parent.children_.emplace_back();
        child.key_ = key;
        child.path_ = path;
        child.place_ = parent.place_;
        return child;
    }
};

Setting Setting::parse(const std::string& text, const std::string& file_name) {
    try {
        Setting root;
        SettingBuilder::build(root, toml::parse(strict_toml(text, file_name)), file_name);
        return root;
    } catch (const toml::parse_error& error) {
        fail("{}:{}: {}; each line is `key = value`, a [table] or a # comment", file_name,
             error.source().begin.line, error.description());
    }
}

Setting Setting::parse_value(const std::string& text, const std::string& place) {
    Setting value;
    value.place_ = place;
    SettingBuilder::build_value(value, text);
    return value;
}

std::string Setting::override_value(const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
        fail<UsageError>("--set '{}' must be KEY=VALUE, such as scan.group_lead=3", excerpt(assignment));
    const std::string key = to_lower(trim(assignment.substr(0, equals)));
    const std::string value(trim(std::string_view(assignment).substr(equals + 1)));

    std::vector<Setting*> values;
    collect_values(values);
    std::vector<Setting*> hits;
    Words hit_paths;
    Words known;
    for (Setting* each : values) {
        known.push_back(key.find('.') == std::string::npos ? each->key_ : each->path_);
        if (each->path_ == key || each->path_.ends_with("." + key)) {
            hits.push_back(each);
            hit_paths.push_back(each->path_);
        }
    }
    if (const auto exact = std::ranges::find(values, key, &Setting::path_); exact != values.end())
        hits = {*exact};
    if (hits.empty()) {
        const std::string near = nearest_word(key, known);
        fail<UsageError>(
            "--set: the panel file has no key '{}'{} `paneldrive info -p PANEL --toml` prints the file",
            excerpt(key), near.empty() ? "." : "; did you mean '" + near + "'?");
    }
    if (hits.size() > 1)
        fail<UsageError>("--set: '{}' could be {}; give the whole key", key, join(hit_paths, " or "));

    Setting& target = *hits.front();
    target.place_ = "--set " + excerpt(assignment);
    SettingBuilder::build_value(target, value);
    return target.path_ + "=" + value;
}

}  // namespace paneldrive
