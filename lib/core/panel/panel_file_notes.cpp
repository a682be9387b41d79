// Reads the tables that say where a panel file's values come from.

#include <algorithm>
#include <span>

#include "core/panel/panel_file_parts.hpp"

namespace paneldrive {
namespace {

std::span<const Setting> notes_in(const Setting& root, std::string_view table) {
    const Setting* notes = root.find(table);
    return notes != nullptr ? notes->members() : std::span<const Setting>();
}

std::vector<const Setting*> subjects_of(const Setting& note, const Setting& root) {
    if (note.is_table()) {
        note.refuse(
            "this table holds notes, each with its whole key in quotes; to give a value, move the line to "
            "the top of the file");
    }
    return root.match(note.key());
}

/// The keys that no longer rest on an assumption.
Words settled_keys(const Panel& panel) {
    Words keys;
    for (const FoundValue& found : panel.found) keys.push_back(found.key);
    for (const Colour colour : all_colours) {
        if (panel.measured_vt.at(index_of(colour)).empty()) continue;
        for (const char* table : {"optics.at_25c.", "optics.at_60c."})
            keys.push_back(table + colour_spelling.name(colour) + "_volts");
    }
    if (std::ranges::none_of(panel.measured_vt, &std::vector<VtPoint>::empty))
        keys.emplace_back("optics.shoulder_fraction");
    return keys;
}

/// Of a table that is partly settled, the other values stay assumed.
void add_assumption(const Setting& value, const std::string& reason, const Words& settled, Panel& panel) {
    const std::string& path = value.path();
    if (std::ranges::any_of(settled, [&](const std::string& key) { return is_within(path, key); })) return;
    if (std::ranges::any_of(settled, [&](const std::string& key) { return is_within(key, path); })) {
        for (const Setting* member : value.match("*")) add_assumption(*member, reason, settled, panel);
        return;
    }
    panel.assumed.push_back({path, value.shown(), reason});
    for (const auto& [keys, leaf] : value.leaves())
        panel.assumed_values.push_back({leaf->path(), leaf->shown()});
}

}  // namespace

std::vector<FoundValue> read_found_values(const Setting& root) {
    std::vector<FoundValue> found;
    for (const Setting& note : notes_in(root, "found")) {
        for (const Setting* value : subjects_of(note, root))
            found.push_back({value->path(), value->shown(), note.text()});
    }
    return found;
}

void read_assumptions(const Setting& root, Panel& panel) {
    for (const Setting& entry : notes_in(root, "first_release")) {
        for (const Setting* value : root.match(entry.key()))
            panel.first_release_values.push_back({value->path(), entry.shown()});
    }
    const std::span<const Setting> assumed = notes_in(root, "assumed");
    root.reject_unknown_keys();  // first, because a misspelt key is missed below too, and that says less
    for (const std::span<const Setting> notes : {assumed, notes_in(root, "found")}) {
        for (const Setting& note : notes) {
            if (subjects_of(note, root).empty())
                note.refuse("the file has no such key; correct or remove this line");
        }
    }
    std::erase_if(panel.found, [&](const FoundValue& found) {
        const auto now = root.match(found.key);
        return now.empty() || !same_word(now.front()->shown(), found.value);
    });
    const Words settled = settled_keys(panel);
    for (const Setting& note : assumed) {
        for (const Setting* value : root.match(note.key()))
            add_assumption(*value, note.text(), settled, panel);
    }
}

}  // namespace paneldrive
