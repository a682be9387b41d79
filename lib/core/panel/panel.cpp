#include "core/panel/panel.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

template <typename Entry>
std::vector<Entry> without_other_modes(std::vector<Entry> entries, const std::string& mode_name) {
    std::erase_if(entries, [&](const Entry& each) {
        return each.key.starts_with("modes.") && !each.key.starts_with("modes." + mode_name + ".");
    });
    return entries;
}

}  // namespace

bool is_within(std::string_view key, std::string_view outer) {
    return key.starts_with(outer) && (key.size() == outer.size() || key[outer.size()] == '.');
}

const StartRule& Mode::start_rule(Direction direction) const {
    const auto& rule = start_rules.at(index_of(direction));
    if (!rule) {
        fail<UsageError>("this panel has no {} scan; leave the option out, or mirror the picture itself",
                         direction_spelling.name(direction));
    }
    return *rule;
}

const Mode& Panel::mode(std::string_view mode_name) const {
    return modes[choose_word(name + " mode", mode_name, names_of(modes))];
}

const Window* Panel::window(Interval interval) const {
    const auto entry = windows.find(interval);
    return entry == windows.end() ? nullptr : &entry->second;
}

Words Panel::analog_pins() const {
    Words pins = video_pins;
    if (psig) pins.push_back(psig->pin);
    return pins;
}

Words Panel::signal_pins() const {
    Words pins = analog_pins();
    std::ranges::copy_if(logic_pins, std::back_inserter(pins),
                         [](const auto& logic) { return !logic.empty(); });
    return pins;
}

std::optional<Role> Panel::role_of(std::string_view pin_name) const {
    for (std::size_t role = 0; role < role_count; ++role) {
        if (!pin_name.empty() && same_word(logic_pins.at(role), pin_name)) return static_cast<Role>(role);
    }
    return std::nullopt;
}

std::optional<std::size_t> Panel::analog_index(std::string_view pin_name) const {
    const Words pins = analog_pins();
    for (std::size_t i = 0; i < pins.size(); ++i) {
        if (same_word(pins[i], pin_name)) return i;
    }
    return std::nullopt;
}

std::vector<Assumption> Panel::assumed_in(const std::string& mode_name) const {
    return without_other_modes(assumed, mode_name);
}

std::vector<KeyValue> Panel::assumed_values_in(const std::string& mode_name) const {
    return without_other_modes(assumed_values, mode_name);
}

bool Panel::is_assumed(std::string_view key) const {
    return std::ranges::any_of(assumed_values,
                               [&](const KeyValue& each) { return is_within(each.key, key); });
}

bool Panel::has_measured_vt() const {
    return std::ranges::any_of(measured_vt, [](const auto& points) { return !points.empty(); });
}

double Panel::headroom_volts() const {
    // To the microvolt, so that 10.2 - 6.0 is 4.2.
    return std::round(std::min(centre.typical_volts - min_volts, max_volts - centre.typical_volts) * 1e6) /
           1e6;
}

}  // namespace paneldrive
