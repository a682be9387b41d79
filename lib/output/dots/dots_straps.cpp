#include "output/dots/dots_straps.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/panel/panel_file.hpp"

namespace paneldrive {
namespace {

bool has_same_connector(const Panel& a, const Panel& b) {
    return std::ranges::equal(a.pinout, b.pinout, [](const ConnectorPin& first, const ConnectorPin& second) {
        return first.number == second.number && first.name == second.name;
    });
}

/// The pins that `layout` lacks, inverts, or has in another place than the board's wiring.
Words pins_out_of_place(const Layout& layout, const Panel& panel) {
    const Layout wired = plain_layout(panel, SampleType::u8, {});
    Words pins;
    for (std::size_t i = 0; i < wired.analog.size(); ++i) {
        if (i >= layout.analog.size() || layout.analog[i].pin != wired.analog[i].pin)
            pins.push_back(wired.analog[i].pin);
    }
    for (const LogicLine& wire : wired.logic) {
        const auto line = std::ranges::find(layout.logic, wire.pin, &LogicLine::pin);
        if (line == layout.logic.end() || line->bit != wire.bit || line->inverted) pins.push_back(wire.pin);
    }
    return pins;
}

}  // namespace

void require_stream_for_straps(const Description& description, const std::string& stream_name,
                               const std::string& strapped_panel) {
    if (std::ranges::count(builtin_panel_files(), strapped_panel, &BuiltinFile::name) == 0) {
        fail("the board's straps name no panel that this program knows ('{}'); fit only one strap",
             excerpt(strapped_panel));
    }
    const Panel strapped = load_panel(strapped_panel);
    if (description.panel.name != strapped.name && !has_same_connector(description.panel, strapped)) {
        fail("{} is for the panel {}, but the board's strap names the {}; make it again with -p {}",
             stream_name, excerpt(description.panel.name), strapped.name, strapped.name);
    }
    const Words wrong = pins_out_of_place(description.layout, strapped);
    if (wrong.empty()) return;
    Words missing;
    std::ranges::copy_if(wrong, std::back_inserter(missing), [&](const std::string& pin) {
        return std::ranges::count(description.layout.analog, pin, &AnalogChannel::pin) == 0 &&
               std::ranges::count(description.layout.logic, pin, &LogicLine::pin) == 0;
    });
    fail(
        "{} {} the pins {} of the {}, which the board's strap names; make it again with --rig ice40, and "
        "without --pins",
        stream_name, missing.empty() ? "moves or inverts" : "lacks", join(missing.empty() ? wrong : missing),
        strapped.name);
}

}  // namespace paneldrive
