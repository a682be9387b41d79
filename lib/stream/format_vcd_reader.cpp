// A value change dump: ours, a logic analyzer's or a simulator's. Bit i of a vector is the channel name[i].

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

#include "base/quantity.hpp"
#include "base/text_reader.hpp"
#include "stream/event_reader.hpp"

namespace paneldrive {
namespace {

class VcdReader : public EventReader {
public:
    explicit VcdReader(const ReaderSource& source)
        : text_(std::move(*source.file)), threshold_volts_(source.channels->threshold_volts()) {
        read_header();
        const std::vector<Wire> wires = source.channels->connect(names_, text_.name());
        for (std::size_t i = 0; i < wires.size(); ++i) {
            if (wires[i].pins().empty() || (wires[i].analog && !channels_[i].real)) continue;
            wanted_[channels_[i].identifier].push_back({channels_[i].bit, wires[i]});
            pins |= wires[i].pins();
        }
        if (source.described && source.rate_hz) {
            expand_to_samples(tick_hz_, *source.rate_hz);
        } else {
            keep_times(tick_hz_, source.rate_hz ? static_cast<double>(*source.rate_hz) : capture_rate_hz_);
        }
    }

private:
    struct Channel {
        std::string identifier;
        std::size_t bit = 0;
        bool real = false;
    };
    struct Use {
        std::size_t bit = 0;
        Wire wire;
    };

    /// Empty at the end. Valid until the next call.
    std::string_view next_token() {
        while ((rest_ = trim(rest_)).empty()) {
            const auto line = text_.next_line();
            if (!line) return {};
            rest_ = *line;
        }
        std::size_t length = 0;
        while (length < rest_.size() && rest_[length] != ' ' && rest_[length] != '\t') ++length;
        const std::string_view token = rest_.substr(0, length);
        rest_.remove_prefix(length);
        return token;
    }

    Words tokens_to_end() {
        constexpr std::size_t most_kept = 64;
        Words tokens;
        for (auto token = next_token(); !token.empty() && !same_word(token, "$end"); token = next_token()) {
            if (tokens.size() < most_kept) tokens.emplace_back(token.substr(0, 256));
        }
        return tokens;
    }

    void read_header() {
        Words scopes;
        for (std::string key = to_lower(next_token()); key != "$enddefinitions";
             key = to_lower(next_token())) {
            if (key.empty()) text_.refuse("the header has no $enddefinitions; is this a whole VCD file?");
            if (!key.starts_with('$')) continue;
            const Words tokens = tokens_to_end();
            if (key == "$timescale") read_timescale(join(tokens, ""));
            if (key == "$scope" && !tokens.empty()) scopes.push_back(tokens.back());
            if (key == "$upscope" && !scopes.empty()) scopes.pop_back();
            if (scopes.size() > 100) text_.refuse("the scopes are nested more than 100 deep");
            if (key == "$var") read_variable(tokens, scopes);
            if (key == "$comment" || key == "$version") read_origin(tokens);
        }
        if (tick_hz_ == 0)
            text_.refuse("the header has no $timescale; add one, such as `$timescale 1 ns $end`");
        if (simulated_) capture_rate_hz_ = tick_hz_;
    }

    void read_timescale(const std::string& text) {
        const double seconds = parse_quantity(text, Dimension::seconds).value_or(0);
        if (seconds < 0.9e-15 || seconds > 1)
            text_.refuse("'{}' is not a timescale; write it as 1 ns or 100 ps", excerpt(text));
        tick_hz_ = std::round(1 / seconds);
    }

    /// sigrok says "... channels at 24 MHz". A simulator's times are exact.
    void read_origin(const Words& tokens) {
        for (std::size_t i = 0; i < tokens.size(); ++i) {
            if (i + 3 < tokens.size() && same_word(tokens[i], "channels") && same_word(tokens[i + 1], "at")) {
                const double rate_hz =
                    parse_quantity(tokens[i + 2] + tokens[i + 3], Dimension::hertz).value_or(0);
                if (rate_hz >= 1) capture_rate_hz_ = rate_hz;
            }
            for (const char* simulator :
                 {"icarus", "verilat", "modelsim", "questa", "ghdl", "xsim", "vcs", "nvc"}) {
                simulated_ = simulated_ || to_lower(tokens[i]).starts_with(simulator);
            }
        }
    }

    void read_variable(const Words& tokens, Words path) {
        constexpr std::size_t widest = 64;
        constexpr std::size_t most_channels = 200'000;
        if (tokens.size() < 4) text_.refuse("a $var needs a type, a width, an identifier and a name");
        std::size_t width = 0;
        std::from_chars(tokens[1].data(), tokens[1].data() + tokens[1].size(), width);
        const bool real = to_lower(tokens[0]).starts_with("real");
        path.push_back(join({tokens.begin() + 3, tokens.end()}, " "));
        std::string name = join(path, ".");
        if (name.size() > 200) name.erase(0, name.size() - 200);
        for (std::size_t bit = 0; bit < (real ? 1 : std::min(width, widest)); ++bit) {
            names_.push_back(
                real || width == 1
                    ? name
                    : fmt::format("{}[{}]", trim(std::string_view(name).substr(0, name.find('['))), bit));
            channels_.push_back({tokens[2], bit, real});
        }
        if (names_.size() > most_channels)
            text_.refuse("there are more than {} signals; dump only the panel's pins", most_channels);
    }

    /// An unknown or floating level counts as low.
    void apply(PinEvent& event, std::string_view identifier, std::string_view digits,
               std::optional<double> volts) {
        const auto found = wanted_.find(identifier);
        if (found == wanted_.end()) return;
        for (const Use& use : found->second) {
            const char digit = use.bit < digits.size() ? digits[digits.size() - 1 - use.bit] : '0';
            const bool high =
                volts ? *volts > threshold_volts_ : digit == '1' || digit == 'H' || digit == 'h';
            event.logic = static_cast<LogicWord>(high ? event.logic | use.wire.logic_bit
                                                      : event.logic & ~use.wire.logic_bit);
            if (use.wire.analog && volts)
                event.volts.at(*use.wire.analog) = static_cast<float>(std::clamp(*volts, -1e6, 1e6));
        }
    }

    void read_change(std::string_view token, PinEvent& event) {
        const char kind = token[0];
        if (kind == 'r' || kind == 'R') {
            const auto volts = parse_quantity(token.substr(1), Dimension::volts);
            if (!volts && !same_word(token, "rnan")) text_.refuse("'{}' is not a real value", excerpt(token));
            apply(event, next_token(), "", volts.value_or(0));
        } else if (kind == 'b' || kind == 'B' || kind == 's' || kind == 'S') {
            const std::string digits(token.substr(1));
            apply(event, next_token(), digits, std::nullopt);
        } else if (std::string_view("01xXzZuUwWlLhH-").find(kind) != std::string_view::npos) {
            apply(event, token.substr(1), token.substr(0, 1), std::nullopt);
        } else if (same_word(token, "$comment")) {
            tokens_to_end();
        } else if (kind != '$') {
            text_.refuse("'{}' is neither a time nor a change of value; is the file damaged?",
                         excerpt(token));
        }
    }

    bool next_event(PinEvent& event) override {
        constexpr std::int64_t latest_tick = std::int64_t{1} << 60;
        for (auto token = next_token(); !token.empty(); token = next_token()) {
            if (token[0] != '#') {
                read_change(token, event);
                continue;
            }
            const std::int64_t tick = parse_whole(token.substr(1)).value_or(-1);
            if (tick < open_tick_.value_or(0) || tick > latest_tick) {
                text_.refuse("'{}' is not a time that follows the one before; is the file damaged?",
                             excerpt(token));
            }
            const auto closed = std::exchange(open_tick_, tick);
            if (!closed || *closed == tick) continue;
            event.tick = *closed;
            return true;
        }
        event.tick = open_tick_.value_or(0);
        return std::exchange(open_tick_, std::nullopt).has_value();
    }

    TextReader text_;
    std::string_view rest_;
    double threshold_volts_;
    double tick_hz_ = 0;
    std::optional<double> capture_rate_hz_;
    bool simulated_ = false;
    Words names_;
    std::vector<Channel> channels_;
    std::map<std::string, std::vector<Use>, std::less<>> wanted_;
    std::optional<std::int64_t> open_tick_;  ///< whose changes are being read
};

}  // namespace

ReaderPtr open_vcd_reader(const ReaderSource& source) {
    return std::make_unique<VcdReader>(source);
}

}  // namespace paneldrive
