#include "job/setup/pattern_choice.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/io/destination.hpp"
#include "core/panel/panel_file.hpp"

namespace paneldrive {
namespace {

std::vector<const Pattern*> patterns_for(const Words& names, const Panel& panel, bool several_panels) {
    std::vector<const Pattern*> chosen;
    for (const std::string& name : split(join(names, ","), ',')) {
        const bool all = same_word(name, "all");
        for (const Pattern& each : all ? all_patterns() : std::span(&find_pattern(name), 1)) {
            const bool left_out = (all && each.is_long) || ((all || several_panels) && !each.applies(panel));
            if (!left_out && std::ranges::count(chosen, &each) == 0) chosen.push_back(&each);
        }
    }
    return chosen;
}

/// Each panel once. Two different ones of one name are refused, since their streams would share file names.
std::vector<Panel> panels_for(const StreamOptions& options) {
    const Words names = same_word(options.panel, "all") ? builtin_panel_names()
                        : file_exists(options.panel)    ? Words{options.panel}
                                                        : split(options.panel, ',');
    std::vector<Panel> panels;
    for (const std::string& name : names) {
        Panel panel = load_panel(name, options.set);
        const auto twin = std::ranges::find(panels, panel.name, &Panel::name);
        if (twin == panels.end()) {
            panels.push_back(std::move(panel));
        } else if (twin->file.text != panel.file.text) {
            fail<UsageError>(
                "{} and {} are both named {}, so their streams would get the same file names; change `name` "
                "in the panel file, or make a folder for each",
                twin->file.name, panel.file.name, panel.name);
        }
    }
    return panels;
}

/// A batch leaves out a mode for the panels that lack it, so a mode that all of them lack is a mistake.
void require_known_modes(const std::string& wanted, const std::vector<Panel>& panels) {
    if (wanted.empty() || same_word(wanted, "all")) return;
    Words known;
    for (const Panel& panel : panels) {
        for (const Mode& mode : panel.modes) {
            if (std::ranges::count(known, mode.name) == 0) known.push_back(mode.name);
        }
    }
    for (const std::string& name : split(wanted, ','))
        panels.size() == 1 ? (void)panels.front().mode(name) : (void)choose_word("mode", name, known);
}

/// The same for a pattern that was asked for by name.
void require_applicable_patterns(const Words& names, const std::vector<PatternChoice>& choices) {
    for (const std::string& name : split(join(names, ","), ',')) {
        if (same_word(name, "all") ||
            std::ranges::count(choices, &find_pattern(name), &PatternChoice::pattern) > 0)
            continue;
        fail<UsageError>("none of these panels has the pattern {} in that mode; leave it out", name);
    }
}

Words modes_for(const std::string& wanted, const Panel& panel) {
    if (wanted.empty()) return {panel.modes.front().name};
    Words known = names_of(panel.modes);
    if (same_word(wanted, "all")) return known;
    Words modes;
    for (const std::string& name : split(to_lower(wanted), ',')) {
        if (std::ranges::count(known, name) > 0 && std::ranges::count(modes, name) == 0)
            modes.push_back(name);
    }
    return modes;
}

}  // namespace

std::vector<PatternChoice> choose_patterns(const Words& names, const StreamOptions& options) {
    const std::vector<Panel> panels = panels_for(options);
    require_known_modes(options.mode, panels);
    const Pattern* const grey = &find_pattern("grey");
    std::vector<PatternChoice> choices;
    for (const Panel& panel : panels) {
        const std::vector<const Pattern*> patterns = patterns_for(names, panel, panels.size() > 1);
        for (const std::string& mode : modes_for(options.mode, panel)) {
            for (const Pattern* pattern : patterns) {
                StreamOptions own = options;
                own.panel = panel.file.name;
                own.mode = mode;
                if (pattern != grey && std::ranges::count(patterns, grey) > 0) own.amplitude_volts.reset();
                choices.push_back({pattern, fmt::format("{}-{}-{}", pattern->name, panel.name, mode),
                                   [own](const Caller& caller) { return read_job(own, caller); }});
            }
        }
    }
    require_applicable_patterns(names, choices);
    return choices;
}

}  // namespace paneldrive
