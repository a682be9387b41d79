#include "output/rig/load_steps.hpp"

#include <algorithm>
#include <map>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"

namespace paneldrive {
namespace {

using PlaceholderValues = std::map<std::string, std::string>;

/// Replaces each {name} by `value_of(name)`. A value is not searched again, so a file's name stays text.
template <typename ValueOf>
std::string replace_placeholders(std::string_view steps, const ValueOf& value_of) {
    std::string result;
    for (std::size_t at = 0; at < steps.size(); ++at) {
        const bool opens = steps[at] == '{' && (at == 0 || steps[at - 1] != '$');
        const std::size_t end =
            opens ? steps.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at + 1) : std::string_view::npos;
        if (end != std::string_view::npos && end > at + 1 && steps[end] == '}') {
            result += value_of(std::string(steps.substr(at + 1, end - at - 1)));
            at = end;
        } else {
            result += steps[at];
        }
    }
    return result;
}

std::string fill_in(std::string_view steps, const PlaceholderValues& values) {
    return replace_placeholders(steps, [&](const std::string& name) { return values.at(name); });
}

/// The pins of all `files`, and the other values of the first.
PlaceholderValues placeholder_values(std::span<const FileToLoad> files) {
    Words analog_pins;
    Words logic_pins;
    Words logic_bits;
    for (const FileToLoad& file : files) {
        for (const LogicLine& line : file.layout->logic) {
            logic_pins.push_back(line.pin);
            logic_bits.push_back(std::to_string(line.bit));
        }
        for (const AnalogChannel& channel : file.layout->analog) {
            if (!channel.pin.empty()) analog_pins.push_back(channel.pin);
            // The outputs of an analog word are counted from its top bit.
            const auto first_of_channel = std::ssize(logic_pins);
            for (const LogicLine& line : channel.logic)
                logic_pins.insert(logic_pins.begin() + first_of_channel, line.pin);
        }
    }
    const FileToLoad& first = files.front();
    const std::string path = quote_path_for_shell(first.path);
    const auto [low_volts, high_volts] = first.instrument->range_volts;
    return {{"file", path},
            {"looped_file",
             first.is_named_pipe || !first.loops ? path : fmt::format("<(while cat {}; do :; done)", path)},
            {"loop_or_once", first.instrument->loop_or_once.at(first.loops ? 0 : 1)},
            {"loaders", quote_path_for_shell(sample_path("loaders"))},
            {"rate", format_rate(first.rate_hz)},
            {"rate_hz", std::to_string(first.rate_hz)},
            {"range", fmt::format("{:g} to {:g} V", low_volts, high_volts)},
            {"samples", std::to_string(first.samples)},
            {"codes", std::to_string(first.samples * std::ssize(first.layout->analog))},
            {"analog_pins", analog_pins.empty() ? "no pins" : join(analog_pins)},
            {"logic_pins", logic_pins.empty() ? "no pins" : join(logic_pins)},
            {"logic_bits", join(logic_bits, ",")}};
}

bool has_own_steps(const FileToLoad& file) {
    return file.instrument->load.contains(file.format);
}

bool uses_any(std::string_view steps, const Words& placeholders) {
    const Words used = placeholders_in(steps);
    return std::ranges::find_first_of(used, placeholders) != used.end();
}

bool needs_regular_file(std::string_view steps) {
    return uses_any(steps, {"file", "samples", "codes"});
}

/// `first` fills in the steps. With --instrument, it may be one that lacks the words for the rig's own steps.
bool can_play_once(std::string_view steps, const FileToLoad& first) {
    const auto& [loop, once] = first.instrument->loop_or_once;
    return uses_any(steps, {"looped_file"}) || (loop != once && uses_any(steps, {"loop_or_once"}));
}

std::string refuse_to_loop(std::string_view steps) {
    std::string text =
        "# This stream is unsafe in a loop, and the rig's steps cannot play it once, so they are commented "
        "out:\n";
    for (const std::string& line : split(steps, '\n'))
        text += (line.starts_with('#') ? "" : "# ") + line + "\n";
    return text;
}

std::string general_steps(std::span<const FileToLoad> files) {
    std::string steps;
    for (const FileToLoad& file : files) {
        const Instrument& instrument = *file.instrument;
        steps += fmt::format("# Load {} into the instrument '{}', and {} at {}{}.\n",
                             quote_path_for_shell(file.path), instrument.name,
                             file.loops ? "loop it" : "play it once", format_rate(file.rate_hz),
                             file.loops ? " without a gap" : "; it is unsafe in a loop");
        if (!has_own_steps(file) && !instrument.load.empty())
            steps +=
                fmt::format("# The rig has exact steps for the format {}.\n", instrument.load.begin()->first);
    }
    return steps;
}

}  // namespace

std::string load_steps(const Rig& rig, std::span<const FileToLoad> files) {
    const bool any_pipe = std::ranges::any_of(files, &FileToLoad::is_named_pipe);
    if (!std::ranges::all_of(files, has_own_steps)) return any_pipe ? "" : general_steps(files);
    if (any_pipe && needs_regular_file(rig.load)) return "";
    Words parts;
    bool would_loop_unsafely = false;
    for (const FileToLoad& file : files) {
        const std::string& steps = file.instrument->load.at(file.format);
        if (any_pipe && needs_regular_file(steps)) return "";
        if (!file.loops && !can_play_once(steps, file) && !can_play_once(rig.load, files.front()))
            would_loop_unsafely = true;
        parts.push_back(fill_in(steps, placeholder_values({&file, 1})));
    }
    const bool parts_are_lines = ("\n" + rig.load).find("\n{instruments}") != std::string::npos;
    PlaceholderValues values = placeholder_values(files);
    values["instruments"] = join(parts, parts_are_lines ? "\n" : " ");
    // An empty value at the end of a line leaves a space there.
    const std::string steps = replace_all(fill_in(rig.load, values) + "\n", " \n", "\n");
    return would_loop_unsafely ? refuse_to_loop(trim(steps)) : steps;
}

Words placeholders_in(std::string_view steps) {
    Words names;
    replace_placeholders(steps, [&](const std::string& name) { return names.emplace_back(name); });
    return names;
}

Words instrument_placeholders() {
    const Instrument instrument;
    const Layout layout;
    const FileToLoad file{.instrument = &instrument, .layout = &layout};
    Words names;
    for (const auto& entry : placeholder_values({&file, 1})) names.push_back(entry.first);
    return names;
}

std::string quote_path_for_shell(const std::string& path) {
    std::string name = path.starts_with('-') ? "./" + path : path;
    if (is_plain_name(name, "_-./")) return name;
    const auto is_printable = [](char c) { return c >= ' ' && c <= '~'; };
    if (std::ranges::all_of(name, is_printable)) return "'" + replace_all(name, "'", "'\\''") + "'";
    std::string escaped;
    for (const char c : name) {
        escaped += is_printable(c) && c != '\'' && c != '\\'
                       ? std::string(1, c)
                       : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
    return "$'" + escaped + "'";
}

}  // namespace paneldrive
