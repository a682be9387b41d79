#include "judge/capture/vcd_header.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "judge/capture/bus.hpp"

namespace paneldrive {
namespace {

/// The end of a path says most about a signal.
std::string_view last_characters(std::string_view text, std::size_t count) {
    return text.substr(text.size() - std::min(text.size(), count));
}

double vcd_tick_hz(const std::string& timescale, const TextReader& text) {
    const double seconds = parse_quantity(timescale, Dimension::seconds).value_or(0);
    if (seconds < 0.9e-15 || seconds > 1)
        text.refuse("'{}' is not a timescale; write it as 1 ns or 100 ps", excerpt(timescale));
    return std::round(1 / seconds);
}

/// sigrok says "... channels at 24 MHz", and most simulators give their name.
void read_vcd_origin(const Words& words, VcdHeader& header) {
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (i + 3 < words.size() && same_word(words[i], "channels") && same_word(words[i + 1], "at")) {
            const double rate_hz = parse_quantity(words[i + 2] + words[i + 3], Dimension::hertz).value_or(0);
            if (rate_hz >= 1) header.rate_hz = rate_hz;
        }
        for (const char* simulator : {"icarus", "verilat", "modelsim", "questa", "ghdl", "xsim", "vcs", "nvc",
                                      "ncsim", "xmsim", "aldec", "riviera", "systemc", "myhdl"}) {
            header.simulated = header.simulated || to_lower(words[i]).starts_with(simulator);
        }
    }
}

/// `words` are the type, the width, the identifier, and the name with any index or range.
void read_vcd_variable(const Words& words, Words path, const ChannelMap& map,
                       std::vector<VcdChannel>& channels) {
    const std::string& identifier = words[2];
    const std::int64_t width = std::clamp<std::int64_t>(parse_whole(words[1]).value_or(0), 0, INT32_MAX);
    const bool real = to_lower(words[0]).starts_with("real");
    path.push_back(join({words.begin() + 3, words.end()}, " "));
    const std::string name(last_characters(join(path, "."), 200));
    const std::optional<Bus> declared = parse_bus(name);
    if (real || (width == 1 && !declared)) {
        channels.push_back({.name = name, .identifier = identifier, .real = real});
    } else if (width > 0) {
        const Bus bus = declared.value_or(Bus{name, width - 1, 0});
        for (const BusBit& bit : channels_of_bus(bus, map)) {
            channels.push_back({.name = bit.name,
                                .identifier = identifier,
                                .place = bit.place,
                                .range_fits_width = bus.width() == static_cast<std::size_t>(width)});
        }
    }
}

/// A time, a command that lists values, or a value: what can follow a header without $enddefinitions.
bool starts_vcd_changes(std::string_view token) {
    const bool short_value = token.size() <= 3 && token.find_first_of("01xz") == 0;
    const bool bits = token.starts_with('b') && token.find_first_not_of("01xz", 1) == std::string_view::npos;
    return token.starts_with("$dump") || (token.starts_with('#') && parse_whole(token.substr(1))) ||
           (token.size() > 1 && (short_value || bits));
}

}  // namespace

std::string_view VcdTokens::next() {
    while ((rest_ = trim(rest_)).empty()) {
        const auto line = text_.next_line();
        if (!line) return {};
        rest_ = *line;
    }
    from_last_token_ = rest_;
    std::size_t length = 0;
    while (length < rest_.size() && rest_[length] != ' ' && rest_[length] != '\t') ++length;
    const std::string_view token = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return token;
}

Words VcdTokens::rest_of_command() {
    constexpr std::size_t most_kept = 64;
    Words tokens;
    for (auto token = next(); !token.empty() && !same_word(token, "$end"); token = next()) {
        if (tokens.size() < most_kept) tokens.emplace_back(last_characters(token, 256));
    }
    return tokens;
}

VcdHeader read_vcd_header(VcdTokens& tokens, const ChannelMap& map) {
    constexpr std::size_t most_channels = 200'000;
    const TextReader& text = tokens.text();
    VcdHeader header;
    Words scopes;
    for (std::string key = to_lower(tokens.next()); key != "$enddefinitions"; key = to_lower(tokens.next())) {
        if (key.empty()) text.refuse("the file ends in its header; is this a whole VCD file?");
        if (!header.channels.empty() && starts_vcd_changes(key)) {
            tokens.put_back();
            break;
        }
        if (!key.starts_with('$')) continue;
        const Words words = tokens.rest_of_command();
        if (key == "$timescale") header.tick_hz = vcd_tick_hz(join(words, ""), text);
        if (key == "$scope" && !words.empty()) scopes.push_back(words.back());
        if (key == "$upscope" && !scopes.empty()) scopes.pop_back();
        if (scopes.size() > 100) text.refuse("the scopes are nested more than 100 deep");
        if (key == "$comment" || key == "$version") read_vcd_origin(words, header);
        if (key != "$var") continue;
        if (words.size() < 4) text.refuse("a $var needs a type, a width, an identifier and a name");
        read_vcd_variable(words, scopes, map, header.channels);
        if (header.channels.size() > most_channels)
            text.refuse("there are more than {} signals; dump only the panel's pins", most_channels);
    }
    return header;
}

}  // namespace paneldrive
