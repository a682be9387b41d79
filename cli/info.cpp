#include "bench/saving/panel_saving.hpp"
#include "console.hpp"
#include "core/base/error.hpp"
#include "core/panel/panel_file.hpp"
#include "job/setup/dac_design.hpp"
#include "options.hpp"
#include "output/rig/wiring.hpp"
#include "view/panel_text.hpp"

namespace paneldrive::cli {
namespace {

struct InfoArguments {
    std::string panel;
    std::string bare_panel;  ///< named without -p
    std::string mode;
    std::string rig;
    std::optional<std::int64_t> rate_hz;
    Words set;
    bool json = false;
    bool toml = false;
};

int run_info(InfoArguments arguments) {
    if (!arguments.panel.empty() && !arguments.bare_panel.empty())
        fail<UsageError>("info prints one panel; give either {} or {}", arguments.bare_panel,
                         arguments.panel);
    if (arguments.panel.empty()) arguments.panel = arguments.bare_panel;
    if (arguments.panel.empty() && arguments.rig.empty())
        fail<UsageError>("name a panel with -p ({}), a rig with --rig, or both", join(builtin_panel_names()));
    if (arguments.panel.empty()) {
        const DataFile file = find_data_file("rig", arguments.rig, builtin_rig_files());
        parse_rig(file);
        if (arguments.json) fail<UsageError>("a rig is printed as its TOML file; leave out --json");
        print(file.text);
        return 0;
    }
    if (arguments.toml && arguments.json) fail<UsageError>("give --toml or --json, not both");
    const Panel panel = load_panel(arguments.panel, arguments.set);
    if (!arguments.rig.empty()) {
        if (arguments.json || arguments.toml)
            fail<UsageError>("a rig with a panel is printed as text; leave out --json and --toml");
        const Rig rig = load_rig(arguments.rig);
        const std::string text = rig_text(rig, panel, arguments.rate_hz);
        const auto wired = wire_rig(rig, panel, {.picture_volts = panel.black_volts}, {});
        print(fmt::format("{}\nWithout dither, the worst grey-level error is {:.2f} in 255.\n", text,
                          worst_grey_error(panel, panel_curves(panel, 25), wired, {})));
        return 0;
    }
    const PanelQuery query{&panel, arguments.mode.empty() ? nullptr : &panel.mode(arguments.mode),
                           arguments.rate_hz};
    print(arguments.toml   ? edited_panel_file(panel).text
          : arguments.json ? panel_json(query)
                           : panel_text(query));
    return 0;
}

}  // namespace

Command info_command() {
    const auto arguments = std::make_shared<InfoArguments>();
    return {"info",
            "Print a panel's pinout, supplies, timing, and its found and assumed values.",
            "[-p] PANEL [-m MODE] [OPTIONS]",
            {{"What to print",
              {text_option("name", "PANEL", "A built-in panel or a panel file.", arguments->bare_panel,
                           builtin_panel_names()),
               text_option("-p,--panel", "PANEL", "The same, as the other commands take it.",
                           arguments->panel, builtin_panel_names()),
               text_option("-m,--mode", "MODE", "Print only this mode.", arguments->mode),
               rate_option("Print the timing at this sample rate. Default: the lowest that works.",
                           arguments->rate_hz),
               set_option(arguments->set),
               text_option("--rig", "RIG",
                           "With a panel, print this rig's amplifiers and skews. Alone, print its file, to "
                           "copy and edit.",
                           arguments->rig, names_of(builtin_rig_files()))}},
             {"Output",
              {flag_option("--json", "Print JSON.", arguments->json),
               flag_option("--toml", "Print the panel's file, with the values of --set in it.",
                           arguments->toml)}}},
            {{"What to wire and supply", "paneldrive info -p acx302ak"},
             {"Start a panel file of your own", "paneldrive info -p acx302ak --toml > my-panel.toml"}},
            [arguments] { return run_info(*arguments); }};
}

}  // namespace paneldrive::cli
