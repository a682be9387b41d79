#include "bench/saving/panel_saving.hpp"

#include <unistd.h>

#include <algorithm>

#include "bench/saving/settings_editor.hpp"
#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/io/output_file.hpp"
#include "core/io/text_reader.hpp"
#include "core/panel/panel_file.hpp"

namespace paneldrive {
namespace {

/// The bytes of a panel file that is being changed.
class PanelDraft {
public:
    PanelDraft(std::string name, std::string bytes) : name_(std::move(name)), bytes_(std::move(bytes)) {}

    [[nodiscard]] const std::string& bytes() const { return bytes_; }
    [[nodiscard]] DataFile file() const { return {name_, read_text(InputFile(name_, bytes_))}; }

    void set(const Words& key, const Setting& value) { bytes_ = with_setting(std::move(bytes_), key, value); }
    void set(const std::string& key, const std::string& value) {
        set(split(key, '.'), Setting::parse_value(value, key));
    }
    void note_found(const std::string& key, const std::string& how) {
        set({"found", key}, Setting::parse_value(toml_string(as_utf8(how)), key));
    }
    void forget_found(const std::string& key) { bytes_ = without_setting(std::move(bytes_), {"found", key}); }

private:
    std::string name_;
    std::string bytes_;
};

KeyValue split_override(const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    return {assignment.substr(0, equals), assignment.substr(equals + 1)};
}

bool touches(const std::vector<FoundValue>& found, const std::string& key) {
    return std::ranges::any_of(
        found, [&](const FoundValue& each) { return is_within(key, each.key) || is_within(each.key, key); });
}

/// "" if there is no such file. A file in UTF-16 or UTF-32 becomes UTF-8, with the mark that Windows expects.
std::string existing_bytes(const std::string& path) {
    if (path.empty() || destination_of(path) != Destination::file)
        fail<UsageError>("--save needs the name of a file, such as my-panel.toml");
    if (access(path.c_str(), F_OK) != 0) return "";
    if (access(path.c_str(), W_OK) != 0)
        fail("{} is read-only; allow writing to it, or choose another name", path);
    InputFile file(path);
    std::string bytes(file.peek(limits::typed_file_bytes + 1));
    if (bytes.find('\0') == std::string::npos) return bytes;
    return "\uFEFF" + replace_all(read_text(std::move(file)), "\n", "\r\n");
}

std::string first_text(const Panel& panel) {
    if (!panel.file.builtin) return panel.file.text;
    return fmt::format(
        "# The values of one {0} that differ from the built-in panel's, or were confirmed. `found` says "
        "how.\n"
        "format_version = {1}\nextends = \"{0}\"\n",
        panel.model, panel_format_version);
}

/// The values that the user put into a file: all of them, less those that a full copy shares with its
/// original.
std::vector<std::pair<Words, std::string>> own_values(const Panel& panel) {
    const Setting root = Setting::parse(panel.file.text, panel.file.name);
    const bool is_copy =
        root.match("extends").empty() && std::ranges::count(builtin_panel_names(), panel.model) > 0;
    const Setting original = Setting::parse(is_copy ? load_panel(panel.model).file.text : "", panel.model);
    std::vector<std::pair<Words, std::string>> values;
    for (const auto& [key, value] : root.leaves()) {
        if (std::ranges::count(Words{"format_version", "extends", "found", "assumed", "first_release"},
                               key.front()) > 0)
            continue;
        const auto same = original.match(value->path());
        if (same.empty() || !same_word(same.front()->shown(), value->shown()) ||
            touches(panel.found, value->path()))
            values.emplace_back(key, value->shown());
    }
    return values;
}

/// Brings the values of the file `source` into `target`, whose text is in `draft`.
void carry_over(const Panel& source, const Panel& target, const std::vector<FoundValue>& found,
                PanelDraft& draft) {
    const auto kept = own_values(target);
    for (const auto& [parts, value] : own_values(source)) {
        const std::string key = join(parts, ".");
        const auto rival = std::ranges::find(kept, parts, &std::pair<Words, std::string>::first);
        if (rival == kept.end()) {
            draft.set(parts, Setting::parse_value(value, key));
        } else if (!same_word(rival->second, value) && key != "name" && key != "title" &&
                   !touches(found, key) && (!touches(target.found, key) || touches(source.found, key))) {
            fail("{0} is {1} in {2}, but {3} in {4}; give -p {4}, or save to a new file", key, excerpt(value),
                 source.file.name, excerpt(rival->second), target.file.name);
        }
    }
    for (const FoundValue& each : source.found) {
        if (touches(target.found, each.key)) continue;
        draft.set(each.key, each.value);
        draft.note_found(each.key, each.how);
    }
}

void write_values(const std::vector<FoundValue>& values, const std::vector<FoundValue>& found_before,
                  PanelDraft& draft) {
    for (const FoundValue& each : values) {
        draft.set(each.key, each.value);
        for (const FoundValue& old : found_before) {
            if (each.how.empty() && touches({each}, old.key)) draft.forget_found(old.key);
        }
    }
    for (const FoundValue& each : values) {
        if (!each.how.empty()) draft.note_found(each.key, each.how);
    }
}

bool has_no_keys(const PanelDraft& draft) {
    try {
        const DataFile file = draft.file();
        return Setting::parse(file.text, file.name).leaves().empty();
    } catch (const Error& error) {
        fail("{}. If that is no panel file, give --save another name", error.what());
    }
}

Panel read_target(const DataFile& file, const Panel& panel) {
    const Setting root = Setting::parse(file.text, file.name);
    const std::string model = root.text_or("extends", root.text_or("name", ""));
    if (!same_word(model, panel.model)) {
        fail("{} is not a file of the panel {}{}; give --save another name", file.name, panel.model,
             model.empty() ? "" : ", but of " + excerpt(model));
    }
    return parse_panel(file);
}

std::string saved_bytes(const std::string& path, const Panel& panel, const std::vector<FoundValue>& found) {
    PanelDraft draft(path, existing_bytes(path));
    const bool is_new = has_no_keys(draft);
    if (is_new) {
        const bool line_is_open = !draft.bytes().empty() && !draft.bytes().ends_with('\n');
        const bool has_crlf = draft.bytes().find("\r\n") != std::string::npos;
        draft = {path, draft.bytes() + replace_all((line_is_open ? "\n" : "") + first_text(panel), "\n",
                                                   has_crlf ? "\r\n" : "\n")};
    }
    const Panel target = read_target(draft.file(), panel);
    std::error_code error;
    if (!is_new && !panel.file.builtin && !std::filesystem::equivalent(panel.file.name, path, error))
        carry_over(parse_panel(panel.file), target, found, draft);
    const std::vector<FoundValue> found_before = parse_panel(draft.file()).found;
    for (const std::string& assignment : panel.overrides) {
        const auto [key, value] = split_override(assignment);
        if (!touches(found_before, key)) draft.set(key, value);
    }
    write_values(found, found_before, draft);
    try {
        parse_panel(draft.file());
    } catch (const Error& invalid) {
        fail("nothing was saved, because the file would be wrong: {}", invalid.what());
    }
    return draft.bytes();
}

}  // namespace

void save_found(const std::string& path, const Panel& panel, const std::vector<FoundValue>& found) {
    write_whole_file(path, saved_bytes(path, panel, found), true);
}

void require_savable(const std::string& path, const Panel& panel) {
    saved_bytes(path, panel, {});
    OutputSet(true).add(path);
}

Panel with_found(const Panel& panel, const std::vector<FoundValue>& found) {
    PanelDraft draft(panel.file.name, panel_toml(panel));
    write_values(found, panel.found, draft);
    return parse_panel(draft.file());
}

std::string panel_toml(const Panel& panel) {
    PanelDraft draft(panel.file.name, panel.file.text);
    for (const std::string& assignment : panel.overrides) {
        const auto [key, value] = split_override(assignment);
        draft.set(key, value);
    }
    for (const FoundValue& each : parse_panel(panel.file).found) {
        if (std::ranges::count(panel.found, each.key, &FoundValue::key) == 0) draft.forget_found(each.key);
    }
    return draft.bytes();
}

}  // namespace paneldrive
