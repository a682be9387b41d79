#include "stream/channel_map.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace paneldrive {
namespace {

/// "RED (V)" is RED, and "top.dut.hst" is hst.
std::string_view bare_channel_name(std::string_view name) {
    name = trim(name.substr(0, name.find_first_of("([")));
    return name.substr(name.find_last_of('.') + 1);
}

bool names_channel(std::string_view wanted, std::string_view name) {
    return same_word(wanted, trim(name)) || same_word(wanted, bare_channel_name(name)) ||
           to_lower(name).ends_with(fmt::format(".{}", to_lower(wanted)));
}

}  // namespace

Wire wire_of_pin(const Panel& panel, std::string_view pin) {
    const auto role = panel.role_of(pin);
    return {role ? bit_of(*role) : LogicWord{0}, panel.analog_index(pin)};
}

ChannelMap::ChannelMap(const Panel& panel, const Words& entries) : panel_(&panel) {
    for (const std::string& entry : entries) {
        Words sides = split(entry, '=');
        if (sides.size() != 2)
            fail<UsageError>("--map '{}' must be PIN=CHANNEL, such as HST=D0", excerpt(entry));
        if (wire_of_pin(panel, sides[0]).pins().empty() && !wire_of_pin(panel, sides[1]).pins().empty())
            std::swap(sides[0], sides[1]);
        const Words pins = panel.signal_pins();
        const Wire wire = wire_of_pin(panel, pins[choose_word(panel.name + " pin", sides[0], pins)]);
        const bool invert = sides[1].starts_with('!');
        if (invert) inverted_ |= wire.logic_bit;
        mapped_.emplace_back(sides[1].substr(invert ? 1 : 0), wire);
    }
}

std::vector<Wire> ChannelMap::match(const Words& names) const {
    std::vector<Wire> wires(names.size());
    PinSet taken;
    for (const auto& entry : mapped_) {
        const auto found =
            std::ranges::find_if(names, [&](const auto& name) { return names_channel(entry.first, name); });
        if (found != names.end()) wires[found - names.begin()] = entry.second;
        taken |= entry.second.pins();
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
        const Wire wire = wire_of_pin(*panel_, bare_channel_name(names[i]));
        if (!wires[i].pins().empty() || (wire.logic_bit & taken.logic) != 0 ||
            (wire.pins().analog & taken.analog) != 0)
            continue;
        wires[i] = wire;
        taken |= wire.pins();
    }
    return wires;
}

std::vector<Wire> ChannelMap::connect(const Words& names, const std::string& file_name) const {
    constexpr std::size_t most_listed = 40;
    Words listed(std::min(names.size(), most_listed));
    std::ranges::transform(std::span(names).first(listed.size()), listed.begin(), excerpt);
    for (const auto& entry : mapped_) {
        if (std::ranges::none_of(names, [&](const auto& name) { return names_channel(entry.first, name); })) {
            fail("{}: {}", file_name, unknown_word("channel", entry.first, listed));
        }
    }
    std::vector<Wire> wires = match(names);
    if (std::ranges::all_of(wires, [](const Wire& wire) { return wire.pins().empty(); })) {
        fail(
            "{}: none of its channels ({}) is named after a pin of the {}; say which is which with --map, as "
            "in --map 'HST={}'",
            file_name, join(listed), panel_->name, listed.empty() ? "D0" : listed.back());
    }
    return wires;
}

}  // namespace paneldrive
