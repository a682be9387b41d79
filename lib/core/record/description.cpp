#include "core/record/description.hpp"

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/io/text_reader.hpp"
#include "core/panel/panel_file.hpp"

namespace paneldrive {
namespace {

using Json = nlohmann::ordered_json;

/// `pins` lists the word's bits from bit 0, with null for one that is not a logic pin.
void put_logic(Json& object, const std::vector<LogicLine>& lines) {
    object["pins"] = Json::array();
    for (const LogicLine& line : lines) object["pins"][line.bit] = line.pin;
    for (const LogicLine& line : lines) {
        if (line.inverted) object["inverted"].push_back(line.pin);
        if (line.advance_samples != 0) object["advance_samples"][line.pin] = line.advance_samples;
    }
}

void put_layout(Json& root, const Layout& layout) {
    root["analog"] = Json::array();
    for (const AnalogChannel& channel : layout.analog) {
        Json entry{{"pin", channel.pin.empty() ? Json() : Json(channel.pin)},
                   {"type", sample_type_spelling.name(channel.type)},
                   {"volts_per_code", channel.volts_per_code},
                   {"volts_at_zero", channel.volts_at_zero}};
        if (channel.code_bits != bits_of(channel.type)) entry["code_bits"] = channel.code_bits;
        if (channel.code_step != 1) entry["code_step"] = channel.code_step;
        if (channel.advance_samples != 0) entry["advance_samples"] = channel.advance_samples;
        if (!channel.logic.empty()) put_logic(entry["logic"], channel.logic);
        root["analog"].push_back(entry);
    }
    root["logic"]["type"] =
        layout.logic.empty() ? Json() : Json(sample_type_spelling.name(layout.logic_type));
    put_logic(root["logic"], layout.logic);
    root["record_bytes"] = layout.record_bytes();
}

void put_panel(Json& root, const Description& description) {
    const Panel& panel = description.panel;
    root["logic_high_volts"] = panel.logic_high_volts;
    root["dc_volts"] = Json::object();
    for (const ConnectorPin& pin : panel.pinout) {
        if (pin.dc_volts) root["dc_volts"][pin.name] = *pin.dc_volts;
    }
    root["assumed"] = Json::array();
    for (const Assumption& assumption : panel.assumed_in(description.mode))
        root["assumed"].push_back(assumption.key);
    root["assumed_values"] = Json::object();
    for (const KeyValue& each : panel.assumed_values_in(description.mode)) {
        const Json typed = Json::parse(each.value, nullptr, false);
        root["assumed_values"][each.key] = typed.is_discarded() ? Json(each.value) : typed;
    }
    root["set"] = panel.overrides;
    if (!panel.file.builtin) root["panel_file"] = panel.file.text;
    if (!description.measured_curves) return;
    for (const Colour colour : all_colours) {
        for (const VtPoint& point : description.measured_curves->at(index_of(colour)).points()) {
            root["vt"][colour_spelling.name(colour)].push_back({point.amplitude_volts, point.transmittance});
        }
    }
}

template <typename Number>
Number number_in(const Json& value, const std::string& key, Number least, Number most) {
    const auto number = value.get<double>();
    if (!(number >= static_cast<double>(least) && number <= static_cast<double>(most)))
        fail("{} is {}, outside {} to {}", key, number, least, most);
    return static_cast<Number>(number);
}

std::int64_t advance_of(const Json& value) {
    constexpr std::int64_t most_samples = 100'000;
    return number_in(value, "advance_samples", -most_samples, most_samples);
}

std::vector<LogicLine> get_logic(const Json& object, const Panel& panel, int word_bits) {
    std::vector<LogicLine> lines;
    int bit = 0;
    for (const Json& pin : object.at("pins")) {
        if (bit == word_bits) fail("there are more logic pins than the word has bits");
        if (!pin.is_null()) {
            const auto name = pin.get<std::string>();
            const auto role = panel.role_of(name);
            if (!role) fail("the {} has no logic pin '{}'", panel.name, excerpt(name));
            const auto inverted = object.value("inverted", Words{});
            lines.push_back(
                {panel.pin(*role), bit, std::ranges::count(inverted, name) > 0,
                 advance_of(object.value("advance_samples", Json::object()).value(name, Json(0)))});
        }
        ++bit;
    }
    return lines;
}

AnalogChannel get_channel(const Json& entry, const Panel& panel) {
    constexpr double most_volts = 1e4;
    AnalogChannel channel;
    if (!entry.at("pin").is_null()) {
        const auto pin = panel.analog_index(entry.at("pin").get<std::string>());
        if (!pin)
            fail("the {} has no analog pin '{}'", panel.name, excerpt(entry.at("pin").get<std::string>()));
        channel.pin = panel.analog_pins()[*pin];
    }
    channel.type = sample_type_spelling.parse(entry.at("type").get<std::string>());
    channel.volts_per_code = number_in(entry.at("volts_per_code"), "volts_per_code", -most_volts, most_volts);
    channel.volts_at_zero = number_in(entry.at("volts_at_zero"), "volts_at_zero", -most_volts, most_volts);
    const int bits = bits_of(channel.type);
    channel.code_bits =
        number_in(entry.value("code_bits", Json(bits)), "code_bits", is_float(channel.type) ? bits : 1, bits);
    channel.code_step = number_in(entry.value("code_step", Json(1)), "code_step", 1, 1 << 15);
    channel.advance_samples = advance_of(entry.value("advance_samples", Json(0)));
    if (entry.contains("logic")) channel.logic = get_logic(entry.at("logic"), panel, bits);
    return channel;
}

Layout get_layout(const Json& root, const Panel& panel) {
    constexpr std::size_t most_channels = 64;
    Layout layout;
    if (root.at("analog").size() > most_channels) fail("it has more than {} analog channels", most_channels);
    for (const Json& entry : root.at("analog")) layout.analog.push_back(get_channel(entry, panel));
    if (const Json& logic = root.at("logic"); !logic.is_null() && !logic.at("pins").empty()) {
        layout.logic_type = choose_word("logic type", logic.at("type").get<std::string>(), {"u8", "u16"}) == 0
                                ? SampleType::u8
                                : SampleType::u16;
        layout.logic = get_logic(logic, panel, bits_of(layout.logic_type));
    }
    if (layout.record_bytes() == 0) fail("it lists no pins");
    return layout;
}

Panel get_panel(const Json& root) {
    const auto overrides = root.value("set", Words{});
    std::vector<KeyValue> recorded;
    const Json assumed = root.value("assumed_values", Json::object());
    for (const auto& entry : assumed.items()) recorded.push_back({entry.key(), entry.value().dump()});
    // A file that extends a built-in panel needs the recorded values as much as that panel does.
    if (root.contains("panel_file"))
        return parse_panel({"panel_file", root.at("panel_file").get<std::string>()}, overrides, recorded);
    const Words names = builtin_panel_names();
    const Panel today = load_panel(names[choose_word("panel", root.at("panel").get<std::string>(), names)]);
    return parse_panel(today.file, overrides,
                       root.contains("assumed_values") ? recorded : today.first_release_values);
}

Description get_description(const Json& root) {
    if (number_in(root.at("format_version"), "format_version", 1, 1'000'000) > description_format_version) {
        fail("it is of a later format version than {}; upgrade paneldrive", description_format_version);
    }
    Description result{root.value("format", "raw"), get_panel(root)};
    result.mode = result.panel.mode(root.at("mode").get<std::string>()).name;
    result.sample_rate_hz =
        number_in<std::int64_t>(root.at("sample_rate_hz"), "sample_rate_hz", 1, limits::sample_rate_hz);
    for (const auto& [key, count] :
         {std::pair("samples", &result.samples), std::pair("fields", &result.fields)}) {
        if (!root.value(key, Json()).is_null())
            *count = number_in<std::int64_t>(root.at(key), key, 0, std::int64_t{1} << 60);
    }
    result.layout = get_layout(root, result.panel);
    result.scan = {root.value("scan_h", "right") == "left" ? Direction::left : Direction::right,
                   root.value("scan_v", "down") == "up" ? Direction::up : Direction::down};
    result.wide = root.value("wide", false);
    result.vertical = root.value("vertical", result.vertical);
    result.phase = root.value("phase", result.phase);
    result.detail = root.value("detail", result.detail);
    result.inversion = inversion_spelling.parse(root.value("inversion", "row"));
    if (const auto colour = root.value("color", "luma"); colour != "luma")
        result.colour = colour_spelling.parse(colour);
    result.temperature_c = root.value("temperature_c", result.temperature_c);
    result.gamma = root.value("gamma", result.gamma);
    result.source_gamma = root.value("source_gamma", result.source_gamma);
    result.dc = root.value("dc", result.dc);
    result.dc_promise = dc_promise_spelling.parse(root.value("dc_promise", "none"));
    result.dithered = root.value("dithered", false);
    result.live = root.value("live", false);
    if (root.value("risky", false)) result.risk = root.value("risk", "may harm the panel");
    result.still = root.value("still", false);
    result.interrupted = root.value("interrupted", false);
    result.source = root.value("source", "");
    result.rig = root.value("rig", "");
    result.companions = root.value("companions", Words{});
    if (root.contains("vt")) {
        const auto curve = [&](Colour colour) {
            std::vector<VtPoint> points;
            for (const Json& point : root.at("vt").at(colour_spelling.name(colour)))
                points.push_back({point.at(0).get<double>(), point.at(1).get<double>()});
            return VtCurve(points, result.panel.vt_shoulder);
        };
        result.measured_curves = {curve(Colour::red), curve(Colour::green), curve(Colour::blue)};
    }
    return result;
}

}  // namespace

std::string description_json(const Description& description, bool one_line) {
    const auto count = [](const std::optional<std::int64_t>& value) { return value ? Json(*value) : Json(); };
    Json root{{"format_version", description_format_version},
              {"format", description.format},
              {"panel", description.panel.name},
              {"mode", description.mode},
              {"sample_rate_hz", description.sample_rate_hz},
              {"samples", count(description.samples)},
              {"fields", count(description.fields)}};
    put_layout(root, description.layout);
    root["scan_h"] = direction_spelling.name(description.scan.horizontal);
    root["scan_v"] = direction_spelling.name(description.scan.vertical);
    root["wide"] = description.wide;
    root["vertical"] = description.vertical;
    root["phase"] = description.phase;
    root["detail"] = description.detail;
    root["inversion"] = inversion_spelling.name(description.inversion);
    if (!description.panel.colour)
        root["color"] = description.colour ? colour_spelling.name(*description.colour) : "luma";
    root["temperature_c"] = description.temperature_c;
    root["gamma"] = description.gamma;
    root["source_gamma"] = description.source_gamma;
    root["dc"] = description.dc;
    root["dc_promise"] = dc_promise_spelling.name(description.dc_promise);
    root["source"] = description.source;
    root["still"] = description.still;
    if (description.dithered) root["dithered"] = true;
    if (description.live) root["live"] = true;
    if (!description.risk.empty()) root.update({{"risky", true}, {"risk", description.risk}});
    if (description.interrupted) root["interrupted"] = true;
    if (!description.rig.empty()) root["rig"] = description.rig;
    if (!description.companions.empty()) root["companions"] = description.companions;
    if (description.dac_range_volts) {
        root["dac_range_volts"] = *description.dac_range_volts;
        root["vvc_volts"] = description.panel.centre.typical_volts;
    }
    if (!description.load.empty()) root["load"] = description.load;
    root["generator"] = "paneldrive " PANELDRIVE_VERSION;
    put_panel(root, description);
    const std::string text = root.dump(one_line ? -1 : 2, ' ', one_line, Json::error_handler_t::replace);
    return one_line ? replace_all(text, "$", "\\u0024") : text + "\n";
}

Description parse_description(const std::string& json, const std::string& name) {
    try {
        return get_description(Json::parse(json, [](int depth, Json::parse_event_t, Json&) {
            if (depth > 16) fail("it is nested too deeply");
            return true;
        }));
    } catch (const Json::exception& error) {
        const std::string_view text = error.what();
        fail("{} is not a valid description of a stream: {}; make the stream again", name,
             trim(text.substr(text.find(']') + 1, 200)));
    } catch (const Error& error) {
        fail("{}: {}", name, error.what());
    }
}

std::optional<Description> readable_description(const std::string& path) {
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return std::nullopt;
    try {
        return parse_description(read_text(InputFile(path)), path);
    } catch (const Error&) {
        return std::nullopt;
    }
}

}  // namespace paneldrive
