// A value change dump: ours, a logic analyzer's or a simulator's.

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "core/base/quantity.hpp"
#include "judge/capture/event_reader.hpp"
#include "judge/capture/logic_threshold.hpp"
#include "judge/capture/readers.hpp"
#include "judge/capture/vcd_header.hpp"

namespace paneldrive {
namespace {

/// The level of one bit of a value, or nothing for x, z and their like.
std::optional<bool> vcd_level(std::string_view digits, std::size_t place) {
    if (digits.empty()) return std::nullopt;
    // A short value is extended with zeros, unless it starts with x or z.
    const bool extended = place >= digits.size();
    const char digit = digits[extended ? 0 : digits.size() - 1 - place];
    if (digit == '1' || digit == 'H' || digit == 'h') return !extended;
    if (digit == '0' || digit == 'L' || digit == 'l') return false;
    return std::nullopt;
}

class VcdReader : public EventReader {
public:
    explicit VcdReader(const ReaderSource& source)
        : tokens_(std::move(*source.file)), panel_(source.panel), warning_(source.caller.warning) {
        const VcdHeader header = read_vcd_header(tokens_, *source.channels);
        const std::vector<Wire> wires =
            source.channels->connect(names_of(header.channels), text().name(), source.caller);
        for (std::size_t i = 0; i < wires.size(); ++i) {
            const VcdChannel& channel = header.channels[i];
            if (wires[i].pins().empty() || (wires[i].analog && !channel.real)) continue;
            if (!channel.range_fits_width) {
                fail(
                    "{}: the range of the vector with {} does not agree with its width; correct its $var "
                    "line",
                    text().name(), excerpt(channel.name));
            }
            wanted_[channel.identifier].push_back(
                {channel.place, wires[i], LogicThreshold(panel_->logic_high_volts)});
            pins |= wires[i].pins();
        }
        for (const VcdChannel& channel : header.channels)
            longest_identifier_ = std::max(longest_identifier_, channel.identifier.size());
        if (header.tick_hz == 0 && (!source.rate_hz || source.described)) {
            fail(
                "{} has no $timescale; add one, such as `$timescale 1 ns $end`, or give the design's clock "
                "with --rate",
                text().name());
        }
        unknown_ = never_known_ = pins.logic;
        if (source.described && source.rate_hz) {
            expand_to_samples(header.tick_hz, *source.rate_hz);
        } else {
            const auto stated_hz = header.simulated ? std::nullopt : header.rate_hz;
            keep_times(source, {.tick_hz = header.tick_hz,
                                .rate_hz = source.rate_hz ? static_cast<double>(*source.rate_hz) : stated_hz,
                                .exact = header.simulated});
        }
    }

private:
    struct Use {
        std::size_t place = 0;
        Wire wire;
        LogicThreshold threshold;
    };

    [[nodiscard]] const TextReader& text() const { return tokens_.text(); }
    [[nodiscard]] const std::string& first_pin(LogicWord logic) const {
        return panel_->pin(static_cast<Role>(std::countr_zero(logic)));
    }

    void apply(PinEvent& event, std::string_view identifier, std::string_view digits,
               std::optional<double> volts) {
        if (tokens_.at_open_end() && identifier.size() < longest_identifier_)
            text().refuse("the identifier may be the start of another");
        const auto found = wanted_.find(identifier);
        if (found == wanted_.end()) return;
        for (Use& use : found->second) {
            const std::optional<bool> high =
                volts ? use.threshold.is_high(*volts) : vcd_level(digits, use.place);
            const auto set = [&](LogicWord& word, bool on) {
                word = static_cast<LogicWord>(on ? word | use.wire.logic_bit : word & ~use.wire.logic_bit);
            };
            set(event.logic, high.value_or(false));
            set(unknown_, !high.has_value());
            if (use.wire.analog && volts)
                event.volts.at(*use.wire.analog) = static_cast<float>(std::clamp(*volts, -1e6, 1e6));
        }
    }

    void read_change(std::string_view token, PinEvent& event) {
        const char kind = token[0];
        if (kind == 'r' || kind == 'R') {
            const auto volts = parse_quantity(token.substr(1), Dimension::volts);
            if (!volts && !same_word(token, "rnan"))
                text().refuse("'{}' is not a real value", excerpt(token));
            apply(event, tokens_.next(), "", volts.value_or(0));
        } else if (kind == 'b' || kind == 'B' || kind == 's' || kind == 'S') {
            const std::string digits(token.substr(1));
            apply(event, tokens_.next(), digits, std::nullopt);
        } else if (std::string_view("01xXzZuUwWlLhH-").find(kind) != std::string_view::npos) {
            apply(event, token.substr(1), token.substr(0, 1), std::nullopt);
        } else if (same_word(token, "$comment")) {
            tokens_.rest_of_command();
        } else if (kind != '$') {
            text().refuse("'{}' is neither a time nor a change of value; is the file damaged?",
                          excerpt(token));
        }
    }

    /// Returns the time that the token ends, if it starts another.
    std::optional<std::int64_t> read_token(std::string_view token, PinEvent& event) {
        constexpr std::int64_t latest_tick = std::int64_t{1} << 60;
        if (token[0] != '#') {
            read_change(token, event);
            return std::nullopt;
        }
        const std::int64_t tick = parse_whole(token.substr(1)).value_or(-1);
        if (tick < open_tick_.value_or(0) || tick > latest_tick)
            text().refuse("'{}' is not a time that follows the one before; is the file damaged?",
                          excerpt(token));
        const auto closed = std::exchange(open_tick_, tick);
        return closed == tick ? std::nullopt : closed;
    }

    /// Applies the changes of the next time in the file. Returns false at the end.
    bool read_instant(PinEvent& event) {
        for (auto token = tokens_.next(); !token.empty(); token = tokens_.next()) {
            try {
                if (const auto closed = read_token(token, event)) {
                    event.tick = *closed;
                    return true;
                }
            } catch (const Error&) {
                if (!tokens_.at_open_end()) throw;
                warning_(cut_file_warning(text().name()));
            }
        }
        event.tick = open_tick_.value_or(0);
        return std::exchange(open_tick_, std::nullopt).has_value();
    }

    /// A pin may be unknown until its first level, as before a reset, and counts as low there.
    void judge_unknown_pins(const PinEvent& event) {
        if (paused_at_) {
            text().refuse(
                "the dump has a gap from #{} to #{}, where every pin is unknown; dump one unbroken stretch",
                *paused_at_, event.tick);
        }
        if (const auto lost = static_cast<LogicWord>(unknown_ & ~never_known_); lost != 0) {
            text().refuse("{} becomes unknown or floating at #{}; the panel needs it driven at all times",
                          first_pin(lost), event.tick);
        }
        const bool others_run = never_known_ == unknown_ && event.logic != logic_before_;
        if (unknown_ != 0 && others_run && !warned_) {
            warned_ = true;
            warning_(fmt::format(
                "{}: {} is still unknown or floating at #{}; it counts as low until its first level",
                text().name(), first_pin(unknown_), event.tick));
        }
        never_known_ = unknown_;
        logic_before_ = event.logic;
    }

    /// Leaves out the times at both ends where no pin is known, as in Signal Tap's dumps and after $dumpoff.
    bool next_event(PinEvent& event) override {
        while (read_instant(event)) {
            if (pins.logic == 0 || unknown_ != pins.logic) {
                judge_unknown_pins(event);
                return true;
            }
            if (never_known_ != pins.logic && !paused_at_) paused_at_ = event.tick;
        }
        if (never_known_ != 0) {
            fail("{}: {} is unknown or floating from start to end; drive it, or leave it out of the dump",
                 text().name(), first_pin(never_known_));
        }
        return false;
    }

    VcdTokens tokens_;
    const Panel* panel_;
    MessageHandler warning_;
    std::map<std::string, std::vector<Use>, std::less<>> wanted_;
    std::size_t longest_identifier_ = 0;
    std::optional<std::int64_t> open_tick_;  ///< whose changes are being read
    std::optional<std::int64_t> paused_at_;  ///< where all pins became unknown
    LogicWord unknown_ = 0;
    LogicWord never_known_ = 0;
    LogicWord logic_before_ = 0;
    bool warned_ = false;
};

}  // namespace

ReaderPtr open_vcd_reader(const ReaderSource& source) {
    return std::make_unique<VcdReader>(source);
}

}  // namespace paneldrive
