// The part of Setting that knows TOML's syntax.

#include <toml++/toml.h>

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/base/settings.hpp"

namespace paneldrive {
namespace {

/// A value that is typed without quotes, such as 40ns, 5,5, TRUE or rising, as a TOML string.
std::string quote_bare_value(std::string_view value) {
    const std::string_view bare = trim(value);
    const bool is_toml_number = bare.find_first_not_of("0123456789_.+-") == std::string_view::npos &&
                                (bare.find('_') != std::string_view::npos || bare.empty());
    if (is_toml_number || bare.find('\\') != std::string_view::npos) return std::string(value);
    return " \"" + std::string(bare) + "\" ";
}

/// Rewrites what people type into what TOML allows. Every value keeps its line.
class Tidier {
public:
    explicit Tidier(std::string_view text) : text_(text) {}

    std::string run() {
        while (at_ < text_.size()) {
            const char c = text_[at_];
            if (c == '#') {
                at_ = std::min(text_.find('\n', at_), text_.size());
            } else if (c == '"' || c == '\'') {
                copy_string(c);
            } else if (expects_value_ && std::string_view(" \t\n[{]},").find(c) == std::string_view::npos) {
                copy_bare_value();
            } else {
                follow_punctuation(c);
            }
        }
        return result_;
    }

private:
    void copy_string(char quote) {
        const std::string fence(text_.substr(at_).starts_with(std::string(3, quote)) ? 3 : 1, quote);
        std::size_t end = at_ + fence.size();
        while (end < text_.size() && !text_.substr(end).starts_with(fence)) {
            end += text_[end] == '\\' && quote == '"' ? 2 : 1;
        }
        end = std::min(end + fence.size(), text_.size());
        result_ += text_.substr(at_, end - at_);
        at_ = end;
        expects_value_ = false;
    }

    void copy_bare_value() {
        const char* const stops = open_.empty() ? "#\n\"'" : "#\n\"',]}";
        const std::size_t end = std::min(text_.find_first_of(stops, at_), text_.size());
        result_ += quote_bare_value(text_.substr(at_, end - at_));
        at_ = end;
        expects_value_ = false;
    }

    void follow_punctuation(char c) {
        if (c == '=') expects_value_ = true;
        if ((c == '[' || c == '{') && expects_value_) open_ += c;
        if ((c == ']' || c == '}') && !open_.empty()) open_.pop_back();
        if (c == '{' || c == ']' || c == '}' || (c == '\n' && open_.empty())) expects_value_ = false;
        if (c == ',') expects_value_ = open_.ends_with('[');
        result_ += c;
        ++at_;
    }

    std::string_view text_;
    std::size_t at_ = 0;
    std::string result_;
    std::string open_;  ///< the brackets and braces that are open
    bool expects_value_ = false;
};

std::string tidy_toml(const std::string& text) {
    Words lines = split(text, '\n');
    for (std::string& line : lines) {
        if (std::ranges::count(line, '"') >= 2) continue;  // curly quotes inside straight ones are text
        for (const char* curly : {"\u201C", "\u201D", "\u201E"}) line = replace_all(line, curly, "\"");
    }
    const std::string straight = join(lines, "\n");
    return Tidier(straight).run();
}

/// toml++ recurses once for every part of a dotted key.
void refuse_deep_keys(const std::string& text, const std::string& file_name) {
    constexpr int most_dots = 200;
    int line_number = 0;
    for (const std::string& line : split(text, '\n')) {
        ++line_number;
        int dots = 0;
        for (const char c : line) {
            dots = c == '=' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
            if (dots > most_dots)
                fail("{}:{}: a key has more than {} parts; use fewer dots in it", file_name, line_number,
                     most_dots);
        }
    }
}

}  // namespace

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
        const std::string tidied = tidy_toml("value = " + text);
        refuse_deep_keys(tidied, setting.place_);
        try {
            const toml::table parsed = toml::parse(tidied);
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
    const std::string tidied = tidy_toml(text);
    refuse_deep_keys(tidied, file_name);
    try {
        Setting root;
        SettingBuilder::build(root, toml::parse(tidied), file_name);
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

void Setting::add_default(std::string_view table, const std::string& key, const std::string& word) {
    const auto parent = std::ranges::find(children_, table, &Setting::key_);
    if (parent == children_.end() || parent->kind_ != Kind::table ||
        std::ranges::count(parent->children_, key, &Setting::key_) > 0)
        return;
    SettingBuilder::build(SettingBuilder::add_child(*parent, key, parent->path_ + "." + key),
                          toml::value<std::string>(word), "");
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
