#include <nlohmann/json.hpp>

#include "console.hpp"
#include "core/base/error.hpp"
#include "core/panel/panel_file.hpp"
#include "input/pattern/patterns.hpp"
#include "options.hpp"
#include "output/format/formats.hpp"

namespace paneldrive::cli {
namespace {

struct Listing {
    std::vector<Words> rows;
    nlohmann::ordered_json items;
};

Listing list_panels() {
    Listing listing{{{"PANEL", "DOTS", "MODES", ""}}};
    for (const std::string& name : builtin_panel_names()) {
        const Panel panel = load_panel(name);
        const Mode& largest = panel.modes.front();
        listing.rows.push_back({name, fmt::format("{} x {}", largest.dots, largest.rows),
                                join(names_of(panel.modes), " "), panel.title});
        listing.items.push_back({{"name", name},
                                 {"title", panel.title},
                                 {"dots", largest.dots},
                                 {"rows", largest.rows},
                                 {"modes", names_of(panel.modes)}});
    }
    return listing;
}

Listing list_patterns() {
    Listing listing{{{"PATTERN", ""}}};
    for (const Pattern& pattern : all_patterns()) {
        listing.rows.push_back(
            {std::string(pattern.name),
             fmt::format("{}{}", pattern.summary, pattern.is_long ? " (long: not in all)" : "")});
        listing.items.push_back(
            {{"name", pattern.name}, {"summary", pattern.summary}, {"in_all", !pattern.is_long}});
    }
    return listing;
}

Listing list_formats() {
    Listing listing{{{"FORMAT", "OUTPUT", "PIPE", ""}}};
    for (const Format& format : all_formats()) {
        listing.rows.push_back({std::string(format.name),
                                std::string(format.is_folder() ? "folder" : format.extension),
                                format.pipes ? "yes" : "no", std::string(format.summary)});
        listing.items.push_back({{"name", format.name},
                                 {"extension", format.extension},
                                 {"pipes", format.pipes},
                                 {"summary", format.summary}});
    }
    return listing;
}

Listing list_rigs() {
    Listing listing{{{"RIG", "ON HARDWARE", ""}}};
    for (const BuiltinFile& file : builtin_rig_files()) {
        const Rig rig = load_rig(std::string(file.name));
        listing.rows.push_back({rig.name, rig.tried_on_hardware ? "tried" : "not tried", rig.title});
        listing.items.push_back({{"name", rig.name},
                                 {"title", rig.title},
                                 {"instruments", names_of(rig.instruments)},
                                 {"tried_on_hardware", rig.tried_on_hardware}});
    }
    return listing;
}

Words list_topics() {
    return {"panels", "patterns", "formats", "rigs"};
}

int run_list(const std::string& topic, bool json) {
    const Words topics = list_topics();
    const std::array makers{list_panels, list_patterns, list_formats, list_rigs};
    nlohmann::ordered_json root{{"format_version", 1}};
    Words tables;
    for (std::size_t i = 0; i < topics.size(); ++i) {
        if (!topic.empty() && choose_word("list", topic, topics) != i) continue;
        const Listing listing = makers.at(i)();
        root[topics[i]] = listing.items;
        tables.push_back(align_columns(listing.rows));
    }
    print(json ? root.dump(2) + "\n" : join(tables, "\n"));
    return 0;
}

}  // namespace

Command list_command() {
    const auto arguments = std::make_shared<std::pair<std::string, bool>>();
    return {"list",
            "List the built-in panels, patterns, formats and rigs.",
            "[panels|patterns|formats|rigs] [--json]",
            {{"What to list",
              {text_option("topic", "TOPIC", "panels, patterns, formats or rigs. Default: all four.",
                           arguments->first, list_topics()),
               flag_option("--json", "Print JSON.", arguments->second)}}},
            {{"The test patterns", "paneldrive list patterns"},
             {"The panels, for a script", "paneldrive list panels --json"}},
            [arguments] { return run_list(arguments->first, arguments->second); }};
}

}  // namespace paneldrive::cli
