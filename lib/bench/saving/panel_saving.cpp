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

/// Whether one of the values is `key`, lies in it, or holds it.
template <typename Value>
bool touches(const std::vector<Value>& values, const std::string& key) {
    return std::ranges::any_of(
        values, [&](const Value& each) { return is_within(key, each.key) || is_within(each.key, key); });
}

void note_found(const std::string& key, const std::string& evidence, SettingsDraft& draft) {
    draft.set({"found", key}, Setting::parse_value(toml_string(as_utf8(evidence)), key));
}

/// `before` is the panel that the draft describes.
void write_values(const std::vector<NewValue>& values, const Panel& before, SettingsDraft& draft) {
    for (const NewValue& each : values) {
        if (std::holds_alternative<Suggested>(each.standing) && !before.is_assumed(each.key)) continue;
        draft.set(each.key, each.value);
        for (const FoundValue& old : before.found) {
            if (std::holds_alternative<Assumed>(each.standing) && touches(std::vector{old}, each.key))
                draft.remove({"found", old.key});
        }
    }
    for (const NewValue& each : values) {
        if (const auto* found = std::get_if<Found>(&each.standing))
            note_found(each.key, found->evidence, draft);
    }
}

/// "" if there is no such file. A file in UTF-16 or UTF-32 becomes UTF-8, with the mark that Windows expects.
std::string existing_bytes(const std::string& path) {
    if (path.empty() || destination_of(path) != Destination::file)
        fail<UsageError>("--save needs the name of a file, such as my-panel.toml");
    if (!file_exists(path)) return "";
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
void carry_over(const Panel& source, const Panel& target, const std::vector<NewValue>& values,
                SettingsDraft& draft) {
    const auto kept = own_values(target);
    for (const auto& [parts, value] : own_values(source)) {
        const std::string key = join(parts, ".");
        const auto rival = std::ranges::find(kept, parts, &std::pair<Words, std::string>::first);
        if (rival == kept.end()) {
            draft.set(parts, Setting::parse_value(value, key));
        } else if (!same_word(rival->second, value) && key != "name" && key != "title" &&
                   !touches(values, key) && (!touches(target.found, key) || touches(source.found, key))) {
            fail("{0} is {1} in {2}, but {3} in {4}; give -p {4}, or save to a new file", key, excerpt(value),
                 source.file.name, excerpt(rival->second), target.file.name);
        }
    }
    for (const FoundValue& each : source.found) {
        if (touches(target.found, each.key)) continue;
        draft.set(each.key, each.value);
        note_found(each.key, each.how, draft);
    }
}

bool has_no_keys(const SettingsDraft& draft) {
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

SettingsDraft draft_to_save(const std::string& path, const Panel& panel,
                            const std::vector<NewValue>& values) {
    SettingsDraft draft{path, existing_bytes(path)};
    const bool is_new = has_no_keys(draft);
    if (is_new) {
        const bool line_is_open = !draft.bytes.empty() && !draft.bytes.ends_with('\n');
        const bool has_crlf = draft.bytes.find("\r\n") != std::string::npos;
        draft.bytes +=
            replace_all((line_is_open ? "\n" : "") + first_text(panel), "\n", has_crlf ? "\r\n" : "\n");
    }
    const Panel target = read_target(draft.file(), panel);
    if (!is_new && !panel.file.builtin && !is_same_file(panel.file.name, path))
        carry_over(parse_panel(panel.file), target, values, draft);
    const Panel before = parse_panel(draft.file());
    for (const NewValue& each : overridden_values(panel)) {
        if (!touches(before.found, each.key)) draft.set(each.key, each.value);
    }
    write_values(values, before, draft);
    try {
        parse_panel(draft.file());
    } catch (const Error& invalid) {
        fail("nothing was saved, because the file would be wrong: {}", invalid.what());
    }
    return draft;
}

}  // namespace

Panel save_values(const std::string& path, const Panel& panel, const std::vector<NewValue>& values) {
    const SettingsDraft draft = draft_to_save(path, panel, values);
    write_whole_file(path, draft.bytes, true);
    return parse_panel(draft.file());
}

void require_savable(const std::string& path, const Panel& panel) {
    draft_to_save(path, panel, {});
    OutputSet(true).add(path);
}

std::vector<NewValue> overridden_values(const Panel& panel) {
    std::vector<NewValue> values;
    for (const std::string& assignment : panel.overrides) {
        const std::size_t equals = assignment.find('=');
        values.push_back({assignment.substr(0, equals), assignment.substr(equals + 1), Assumed{}});
    }
    return values;
}

DataFile edited_panel_file(const Panel& panel, const std::vector<NewValue>& values) {
    SettingsDraft draft{panel.file.name, panel.file.text};
    for (const NewValue& each : overridden_values(panel)) draft.set(each.key, each.value);
    for (const FoundValue& each : parse_panel(panel.file).found) {
        if (std::ranges::count(panel.found, each.key, &FoundValue::key) == 0)
            draft.remove({"found", each.key});
    }
    write_values(values, panel, draft);
    return {draft.name, draft.bytes};
}

}  // namespace paneldrive
