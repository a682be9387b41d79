#include "core/record/channel_map.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

/// The parts of a name such as "top/dut/bus[3]" or "CH 1 (V)", in lower case and without spaces.
struct ChannelName {
    std::string whole;
    std::string path;     ///< "top.dut.bus"
    std::string index;    ///< "3", or the range of a whole bus
    std::string remark;   ///< "v"
    bool in_bus = false;  ///< it is a bus, or one of several bits of a bus

    [[nodiscard]] std::string scope() const { return path.substr(0, path.rfind('.') + 1); }
    [[nodiscard]] std::string leaf() const { return path.substr(path.rfind('.') + 1); }
    [[nodiscard]] bool has_path(const std::string& end) const {
        return path == end || path.ends_with("." + end);
    }
};

/// Scopes are parted by '.' in simulators, by '/' in Vivado and by '|' in Quartus.
std::string plain_channel_path(std::string_view name) {
    std::string path = to_lower(name);
    std::erase_if(path, [](char c) { return c == ' ' || c == '\\'; });
    std::ranges::replace_if(
        path, [](char c) { return c == '/' || c == '|'; }, '.');
    return path.starts_with('.') ? path.substr(1) : path;
}

ChannelName parse_channel_name(std::string_view text) {
    ChannelName name{.whole = plain_channel_path(text)};
    name.path = name.whole;
    while (name.index.empty() && (name.path.ends_with(']') || name.path.ends_with(')'))) {
        const std::size_t open = name.path.find_last_of("[(");
        if (open == std::string::npos || open == 0) break;
        const std::string inside = name.path.substr(open + 1, name.path.size() - open - 2);
        (inside.find_first_not_of("-0123456789:") == std::string::npos ? name.index : name.remark) = inside;
        name.path.resize(open);
    }
    // A unit after a slash, and what Vivado appends to the net of an output.
    for (const std::string_view ending : {".v", ".mv", "_obuf"}) {
        if (name.path.ends_with(ending)) name.path.resize(name.path.size() - ending.size());
    }
    return name;
}

std::vector<ChannelName> parse_channel_names(const Words& texts) {
    std::vector<ChannelName> names;
    std::map<std::string, int> bits;
    for (const std::string& text : texts) {
        const ChannelName& name = names.emplace_back(parse_channel_name(text));
        if (!name.index.empty()) bits[name.path] += name.index.find(':') == std::string::npos ? 1 : 2;
    }
    for (ChannelName& name : names) name.in_bus = !name.index.empty() && bits[name.path] > 1;
    return names;
}

/// The channels that `text` can mean. A bus fits only bit by bit.
std::vector<std::size_t> channels_called(std::string_view text, const std::vector<ChannelName>& names) {
    const ChannelName wanted = parse_channel_name(text);
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const ChannelName& name = names[i];
        if (name.whole == wanted.whole) return {i};
        if (name.has_path(wanted.path) &&
            (wanted.index.empty() ? !name.in_bus : name.index == wanted.index) &&
            (wanted.remark.empty() || name.remark == wanted.remark))
            found.push_back(i);
    }
    return found;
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
        const std::string& pin = pins[choose_word(panel.name + " pin", sides[0], pins)];
        const Wire wire = wire_of_pin(panel, pin);
        const bool invert = sides[1].starts_with('!');
        if (invert) inverted_ |= wire.logic_bit;
        if (invert && wire.analog)
            doubts_.push_back(fmt::format(
                "--map inverts only logic pins, so {} is read as it is; invert it in the instrument", pin));
        if (std::ranges::count(mapped_, wire, [](const auto& earlier) { return earlier.second; }) > 0)
            doubts_.push_back(
                fmt::format("--map names {} twice, which can spoil its verdict; give it one channel", pin));
        mapped_.emplace_back(sides[1].substr(invert ? 1 : 0), wire);
    }
}

bool ChannelMap::mentions(std::string_view bus_name) const {
    const ChannelName bus = parse_channel_name(std::string(bus_name) + "[0]");
    return std::ranges::any_of(
        mapped_, [&](const auto& entry) { return bus.has_path(parse_channel_name(entry.first).path); });
}

std::ptrdiff_t ChannelMap::count_pins(const Words& names) const {
    Words choices;
    return std::ranges::count_if(match(names, choices),
                                 [](const Wire& wire) { return !wire.pins().empty(); });
}

std::vector<Wire> ChannelMap::match(const Words& names, Words& choices) const {
    const std::vector<ChannelName> parsed = parse_channel_names(names);
    std::map<std::string, int> pins_in_scope;
    for (const ChannelName& name : parsed) {
        if (!wire_of_pin(*panel_, name.leaf()).pins().empty()) ++pins_in_scope[name.scope()];
    }
    const auto rank = [&](std::size_t i) {
        return std::pair(std::ranges::count(parsed[i].path, '.'), -pins_in_scope[parsed[i].scope()]);
    };
    std::vector<Wire> wires(names.size());
    PinSet taken;
    const auto take = [&](const std::vector<std::size_t>& fitting, const Wire& wire) {
        taken |= wire.pins();
        if (fitting.empty()) return;
        const std::size_t chosen = std::ranges::min(fitting, {}, rank);
        wires[chosen] = {static_cast<LogicWord>(wires[chosen].logic_bit | wire.logic_bit), wire.analog};
        if (fitting.size() > 1) choices.push_back(without_controls(names[chosen]));
    };
    for (const auto& [channel, wire] : mapped_) take(channels_called(channel, parsed), wire);
    for (const std::string& pin : panel_->signal_pins()) {
        const Wire wire = wire_of_pin(*panel_, pin);
        if ((wire.logic_bit & taken.logic) != 0 || (wire.pins().analog & taken.analog) != 0) continue;
        std::vector<std::size_t> fitting = channels_called(pin, parsed);
        std::erase_if(fitting, [&](std::size_t i) { return !wires[i].pins().empty(); });
        take(fitting, wire);
    }
    return wires;
}

std::vector<Wire> ChannelMap::connect(const Words& names, const std::string& file_name,
                                      const Caller& caller) const {
    constexpr std::size_t most_listed = 40;
    Words listed(std::min(names.size(), most_listed));
    std::ranges::transform(std::span(names).first(listed.size()), listed.begin(), excerpt);
    const std::vector<ChannelName> parsed = parse_channel_names(names);
    for (const auto& entry : mapped_) {
        if (!channels_called(entry.first, parsed).empty()) continue;
        const std::string path = parse_channel_name(entry.first).path;
        Words bits;
        for (const ChannelName& name : parsed) {
            if (name.in_bus && name.has_path(path)) bits.push_back(name.index);
        }
        if (bits.empty()) fail("{}: {}", file_name, unknown_word("channel", entry.first, listed));
        fail("{}: '{}' is not one bit of that bus; name one from {}[{}] to {}[{}] in --map", file_name,
             excerpt(entry.first), excerpt(path), bits.front(), excerpt(path), bits.back());
    }
    for (const std::string& doubt : doubts_) caller.warning(doubt);
    Words choices;
    std::vector<Wire> wires = match(names, choices);
    if (!choices.empty()) {
        caller.notice(fmt::format("{} has several channels of the same name; taking {}. --map chooses others",
                                  file_name, join(choices)));
    }
    if (std::ranges::all_of(wires, [](const Wire& wire) { return wire.pins().empty(); })) {
        fail(
            "{}: none of its channels ({}) is named after a pin of the {}; say which is which with --map, as "
            "in --map 'HST={}'",
            file_name, join(listed), panel_->name, listed.empty() ? "D0" : listed.back());
    }
    return wires;
}

}  // namespace paneldrive
