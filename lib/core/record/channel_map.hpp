// Decides which channel of a file carries which pin of the panel.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/base/caller.hpp"
#include "core/panel/panel.hpp"

namespace paneldrive {

/// Some of a panel's pins.
struct PinSet {
    LogicWord logic = 0;
    std::uint16_t analog = 0;

    [[nodiscard]] bool has(Role role) const { return (logic & bit_of(role)) != 0; }
    [[nodiscard]] bool has_analog(std::size_t index) const { return ((analog >> index) & 1) != 0; }
    [[nodiscard]] bool empty() const { return logic == 0 && analog == 0; }
    PinSet& operator|=(PinSet other) {
        logic |= other.logic;
        analog |= other.analog;
        return *this;
    }
};

/// The pin that a channel of a file carries: a logic one, an analog one, or none.
struct Wire {
    LogicWord logic_bit = 0;
    std::optional<std::size_t> analog;

    [[nodiscard]] PinSet pins() const {
        return {logic_bit, static_cast<std::uint16_t>(analog ? 1U << *analog : 0U)};
    }
    bool operator==(const Wire&) const = default;
};

Wire wire_of_pin(const Panel& panel, std::string_view pin);

/// Finds the panel's pins among a file's channel names: in any letter case, or as `--map` says.
class ChannelMap {
public:
    /// Each entry is PIN=CHANNEL or CHANNEL=PIN. A '!' before the channel inverts it.
    ChannelMap(const Panel& panel, const Words& entries);

    /// One for each name. No pin is taken twice. Of several channels with a pin's name, the one nearest to
    /// the top of the hierarchy is taken, and then the one beside the most other pins. Throws if a mapped
    /// channel is not there or no pin is.
    [[nodiscard]] std::vector<Wire> connect(const Words& names, const std::string& file_name,
                                            const Caller& caller) const;
    /// How many of the names connect() would take.
    [[nodiscard]] std::ptrdiff_t count_pins(const Words& names) const;
    /// Whether `--map` names this bus or one of its bits.
    [[nodiscard]] bool mentions(std::string_view bus_name) const;
    [[nodiscard]] LogicWord inverted() const { return inverted_; }
    [[nodiscard]] bool empty() const { return mapped_.empty(); }

private:
    /// Where several channels fit a pin, it adds the chosen one to `choices`.
    std::vector<Wire> match(const Words& names, Words& choices) const;

    const Panel* panel_;
    std::vector<std::pair<std::string, Wire>> mapped_;
    LogicWord inverted_ = 0;
    Words doubts_;  ///< about the entries, of which connect() warns
};

}  // namespace paneldrive
