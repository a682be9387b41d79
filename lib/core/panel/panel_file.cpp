#include "core/panel/panel_file.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/settings.hpp"
#include "core/panel/panel_file_parts.hpp"

namespace paneldrive {
namespace {

constexpr double most_volts = 100;
constexpr double most_ns = 2e7;

bool reads_high(const Setting& setting) {
    return setting.choice({"low", "high"}) == 1;
}

void read_pins(const Setting& root, Panel& panel) {
    for (const Setting& entry : root.at("pinout").items(1, 200)) {
        ConnectorPin pin{entry.at("number").count(1, 999), to_upper(entry.at("name").plain_name("_/")),
                         entry.text_or("note", "")};
        if (const Setting* volts = entry.find("dc_volts"))
            pin.dc_volts = volts->number(-most_volts, most_volts);
        panel.pinout.push_back(pin);
    }
    Words taken;
    const auto signal_pin = [&](const Setting& setting) {
        std::string name = to_upper(setting.plain_name());
        const Words known = names_of(panel.pinout);
        if (std::ranges::count(known, name) == 0) setting.refuse(unknown_word("pin", name, known));
        if (std::ranges::count(taken, name) > 0)
            setting.refuse(name + " already carries another signal; give each signal its own pin");
        taken.push_back(name);
        return name;
    };
    const Setting& signals = root.at("signals");
    for (const Setting& pin : signals.at("video").items(1, most_analog_pins - 1)) {
        panel.video_pins.push_back(signal_pin(pin));
    }
    const std::array<const char*, 10> keys{"hst", "hck1",   "hck2",      "vst",   "vck",
                                           "rgt", "enable", "precharge", "field", "dwn"};
    for (std::size_t role = 0; role < keys.size(); ++role) {
        const Setting* pin =
            role <= index_of(Role::vck) ? &signals.at(keys.at(role)) : signals.find(keys.at(role));
        if (pin != nullptr) panel.logic_pins.at(role) = signal_pin(*pin);
    }
    if (const Setting* pins = signals.find("mode")) {
        std::size_t role = index_of(Role::mode1);
        for (const Setting& pin : pins->items(1, 3)) panel.logic_pins.at(role++) = signal_pin(pin);
    }
    if (const Setting* pin = signals.find("psig")) panel.psig = Psig{signal_pin(*pin)};
    panel.logic_high_volts = signals.at("logic_high_volts").number(0.5, most_volts);
}

void read_geometry(const Setting& geometry, Panel& panel) {
    panel.offset_dots = geometry.number_or("offset_dots", -12, 12, 0);
    if (const Setting* width = geometry.find("dot_width_um")) panel.dot_width_um = width->number(1, 10'000);
    const Setting& arrangement = geometry.at("arrangement");
    panel.colour = arrangement.choice({"mono", "delta"}) == 1;
    if (!panel.colour) {
        for (int place = 0; place < panel.dots_per_group(); ++place) panel.place_in_group.push_back(place);
        return;
    }
    if (panel.dots_per_group() != 3)
        arrangement.refuse("a delta panel has three video pins: red, green and blue");
    const Words orders{"BRG", "GRB", "RGB", "RBG", "GBR", "BGR"};
    panel.dot_order = orders[geometry.at("dot_order").choice(orders)];
    for (const char letter : {'R', 'G', 'B'})
        panel.place_in_group.push_back(static_cast<int>(panel.dot_order.find(letter)));
    panel.row_shift_dots = geometry.at("row_shift_dots").number(0, 3);
    panel.odd_rows_right = geometry.at("shifted_rows").choice({"even", "odd"}) == 1;
}

void read_scan(const Setting& scan, Panel& panel) {
    panel.hck_hz = scan.at("hck_hz").number(1e4, 1e8);
    panel.hck_tolerance = scan.at("hck_tolerance_fraction").number(0, 0.5);
    panel.raster_tolerance = scan.at("raster_tolerance_fraction").number(0.005, 0.2);
    panel.group_lead = scan.at("group_lead").count(0, longest_lead);
    panel.row_lead = scan.at("row_lead").count(0, longest_lead);
    panel.video_delay_ns = scan.at("video_delay_ns").number(-most_video_delay_ns, most_video_delay_ns);
    if (panel.has(Role::enable)) {
        panel.enable_pulse_high = reads_high(scan.at("enable_pulse"));
        panel.pulse_elimination = scan.flag_or("pulse_elimination", false);
    }
    if (panel.has(Role::precharge)) panel.precharge_pulse_high = reads_high(scan.at("precharge_pulse"));
    if (panel.has(Role::field)) panel.field_pulse_high = reads_high(scan.at("field_pulse"));
}

void read_windows(const Setting& windows, Panel& panel) {
    for (std::size_t i = 0; i < interval_spelling.names.size(); ++i) {
        const Setting* entry = windows.find(interval_spelling.names.at(i));
        if (entry == nullptr) continue;
        Window window{entry->at("symbol").plain_name("_/"), entry->at("min_ns").number(-most_ns, most_ns)};
        window.max_ns = entry->number_or("max_ns", window.min_ns, most_ns, window.max_ns);
        const double middle_ns =
            window.max_ns > most_ns ? window.min_ns : (window.min_ns + window.max_ns) / 2;
        window.typical_ns =
            entry->number_or("typical_ns", window.min_ns, std::min(window.max_ns, most_ns), middle_ns);
        panel.windows.emplace(static_cast<Interval>(i), window);
    }
    windows.reject_unknown_keys();
}

/// Reads min_volts, typical_volts and max_volts. The typical value is the one driven.
VoltRange read_volt_range(const Setting& range, double most_typical_volts, std::string_view limit) {
    VoltRange result;
    result.min_volts = range.at("min_volts").number(0, most_volts);
    result.max_volts =
        range.at("max_volts").number(result.min_volts, most_volts, "it cannot be under min_volts");
    result.typical_volts =
        range.at("typical_volts")
            .number(result.min_volts, std::min(result.max_volts, most_typical_volts),
                    fmt::format("it must lie between its min_volts and max_volts, and within {}", limit));
    return result;
}

void read_voltages(const Setting& root, Panel& panel) {
    const Setting& video = root.at("video");
    // A file or an override may narrow the range of a built-in panel, never widen it.
    double lowest_volts = 0;
    double highest_volts = most_volts;
    std::string rated;
    if ((!panel.file.builtin || !panel.overrides.empty() || !panel.recorded.empty()) &&
        std::ranges::count(builtin_panel_names(), panel.model) > 0) {
        const Panel original = load_panel(panel.model);
        lowest_volts = original.min_volts;
        highest_volts = original.max_volts;
        rated = fmt::format("the {}'s datasheet allows no more", panel.model);
    }
    panel.min_volts = video.at("min_volts").number(lowest_volts, highest_volts, rated);
    panel.max_volts = video.at("max_volts").number(panel.min_volts, highest_volts, rated);
    panel.centre = read_volt_range(video.at("centre"), panel.max_volts, "video.max_volts");
    const double headroom = panel.headroom_volts();
    if (headroom < 0.1) video.at("centre").refuse("the centre must lie well inside min_volts to max_volts");
    panel.least_amplitude_volts = video.number_or("least_amplitude_volts", 0, headroom, 0);
    const std::string room =
        fmt::format("the {:g} V that the pins' range leaves around the centre", headroom);
    panel.white_volts =
        video.at("white_volts").number(panel.least_amplitude_volts, headroom, "it must lie within " + room);
    panel.black_volts =
        video.at("black_volts")
            .number(panel.white_volts + 0.01, headroom, "it must lie above white_volts, and within " + room);
    panel.dc_limit_volts = video.at("dc_limit_volts").number(0, 1);
    if (panel.psig) {
        const Setting& psig = root.at("psig");
        panel.psig->amplitude = read_volt_range(psig.at("amplitude"), headroom, room);
        panel.psig->lead_ns = psig.at("lead_ns").number(0, 1e4);
        panel.psig->settle_ns = psig.at("settle_ns").number(0, 1e4);
        panel.psig->opposite = psig.at("polarity").choice({"same", "opposite"}) == 1;
    }
    if (const Setting* pulse = root.find("once_a_field")) {
        panel.field_pulse = {pulse->at("when").choice({"always", "wide"}) == 1,
                             pulse->at("on_precharge_pin").flag(),
                             read_volt_range(pulse->at("amplitude"), headroom, room)};
        if (!panel.has(panel.field_pulse->on_precharge_pin ? Role::precharge : Role::field)) {
            pulse->refuse("no pin carries this pulse; name one as `field` or `precharge` under [signals]");
        }
    }
}

/// A mode's own entry for a direction wins over the one under [scan].
void read_start_rules(const Setting& entry, const Setting& scan, const Panel& panel, Mode& mode) {
    using enum Direction;
    for (const Direction direction : {right, left, down, up}) {
        const std::string key = direction_spelling.name(direction);
        const Setting* general = scan.find(key);
        const Setting* own = entry.find(key);
        for (const Setting* rule : {general, own}) {
            if (rule == nullptr) continue;
            if ((direction == left && !panel.has(Role::rgt)) || (direction == up && !panel.has(Role::dwn))) {
                rule->refuse("no pin selects this direction; name one under [signals]");
            }
            mode.start_rules.at(index_of(direction)) = {
                reads_high(rule->at("start_pulse")),
                rule->at("first_edge").choice({"falling", "rising"}) == 1, rule->path()};
        }
    }
}

Mode read_mode(const Setting& entry, const Setting& root, const Panel& panel) {
    Mode mode;
    mode.name = entry.key();
    if (!is_plain_name(mode.name, "_-") || mode.name == "all")
        entry.refuse("name a mode with letters, digits, _ and -");
    mode.line_rate_hz =
        entry.at("clock_hz").number(1e3, 1e9) / entry.count_or("clocks_per_line", 1, 100'000, 1);
    const auto& lines = entry.at("field_lines").items(1, 2);
    mode.field_lines = {lines.front().count(8, 4096), lines.back().count(8, 4096)};
    if (mode.field_seconds() < 0.002 || mode.field_seconds() > 0.05) {
        entry.refuse(
            fmt::format("this makes {:.4g} fields a second; give 20 to 500", 1 / mode.field_seconds()));
    }
    const Setting& geometry = root.at("geometry");
    const auto size = [&](const char* key, int least, const std::string& why_least) {
        const int whole_panel = geometry.at(key).count(1, 4096);
        const Setting& own = entry.find(key) != nullptr ? entry.at(key) : geometry.at(key);
        const int count = own.count(1, 4096);
        if (count < least)
            own.refuse(fmt::format("{} is too few; {} need {} {}", count, why_least, least, key));
        if (count > whole_panel)
            own.refuse(fmt::format("{} is more than the {} {} under [geometry]; correct one of them", count,
                                   whole_panel, key));
        return count;
    };
    mode.dots = size("dots", 16, "the smallest pictures");
    mode.rows = size("rows", 16, "the smallest pictures");
    mode.groups = size("groups", (mode.dots + panel.dots_per_group() - 1) / panel.dots_per_group(),
                       fmt::format("{} dots in groups of {}", mode.dots, panel.dots_per_group()));
    mode.aspect = geometry.number_or("aspect", 0.1, 10, static_cast<double>(mode.dots) / mode.rows);
    mode.frame_lines = entry.count_or("frame_lines", 16, 4096, 0);
    mode.drop_one_line_in = entry.count_or("drop_one_line_in", 2, 1000, 0);
    const auto pins = static_cast<std::size_t>(std::ranges::count_if(
        std::array{Role::mode1, Role::mode2, Role::mode3}, [&](Role role) { return panel.has(role); }));
    if (pins > 0) {
        for (const Setting& level : entry.at("mode_pins").items(pins, pins))
            mode.mode_pins.push_back(reads_high(level));
    }
    read_start_rules(entry, root.at("scan"), panel, mode);
    return mode;
}

/// An enable pulse that comes on dropped lines only, and is timed from a VCK edge, needs that edge to be
/// there.
void read_dropped_lines(const Setting& scan, Panel& panel) {
    const Setting* choice = scan.find("vck_on_dropped_line");
    panel.vck_steps_on_dropped_line = choice != nullptr
                                          ? choice->choice({"held", "stepped"}) == 1
                                          : panel.window(Interval::enable_width) == nullptr &&
                                                panel.window(Interval::enable_start_to_edge) != nullptr;
}

/// The file's own values, over those of the built-in panel that it extends.
Setting read_with_base(const DataFile& file) {
    Setting own = Setting::parse(file.text, file.builtin ? file.name + ".toml" : file.name);
    const bool extends = !own.match("extends").empty();
    if (extends || !own.match("format_version").empty()) own.require_version(panel_format_version);
    if (!extends) return own;
    const BuiltinFile& base = builtin_panel_files()[own.at("extends").choice(builtin_panel_names())];
    Setting root = Setting::parse(std::string(base.text),
                                  fmt::format("{}, which extends {}.toml", file.name, base.name));
    root.overlay(own);
    return root;
}

}  // namespace

Panel parse_panel(const DataFile& file, const Words& overrides, const std::vector<KeyValue>& recorded) {
    Setting root = read_with_base(file);
    require_panel_keys(root, file.name);
    Panel panel;
    panel.file = file;
    root.require_version(panel_format_version);
    panel.name = to_lower(root.at("name").plain_name("_-"));
    panel.model = to_lower(root.text_or("extends", panel.name));
    // Files of release 1.0 lack these keys.
    for (const auto& [key, word] : {std::pair("wide.bands", "scanned"), {"wide.fast_step_ns", "1000"}}) {
        if (!root.match("wide.*").empty() && root.match(key).empty())
            root.overlay(Setting::parse(join({key, word}, " = "), file.name));
    }
    panel.found = read_found_values(root);
    // A full file needs no recorded values: a stream carries all of it.
    if (file.builtin || root.find("extends") != nullptr) panel.recorded = recorded;
    for (const KeyValue& each : panel.recorded) root.override_value(each.key + "=" + each.value);
    for (const std::string& assignment : overrides)
        panel.overrides.push_back(root.override_value(assignment));
    for (const auto& [key, word] : {std::pair("name", panel.name), {"extends", panel.model}}) {
        if (!same_word(root.text_or(key, word), word))
            root.at(key).refuse("this cannot be overridden; change it in a copy of the panel file");
    }
    if (!overrides.empty() || !recorded.empty()) require_panel_keys(root, file.name);
    panel.title = root.text_or("title", "");
    read_pins(root, panel);
    read_geometry(root.at("geometry"), panel);
    read_scan(root.at("scan"), panel);
    read_voltages(root, panel);
    read_windows(root.at("windows"), panel);
    read_dropped_lines(root.at("scan"), panel);
    read_optics(root, panel);
    for (const Setting& entry : root.at("modes").members())
        panel.modes.push_back(read_mode(entry, root, panel));
    if (panel.modes.empty()) root.at("modes").refuse("add at least one mode");
    const int active_dots = std::ranges::max(panel.modes, {}, &Mode::dots).dots;
    panel.dummy_dots = root.at("geometry").count_or("total_dots", 1, 100'000, active_dots) - active_dots;
    if (const Setting* wide = root.find("wide")) {
        panel.wide = {wide->at("rows").count(8, std::ranges::min(panel.modes, {}, &Mode::rows).rows),
                      wide->at("drop_one_line_in").count(2, 1000),
                      static_cast<Bands>(wide->at("bands").choice(bands_spelling.words())),
                      wide->at("fast_step_ns").number(200, 20'000)};
        if (panel.wide->bands != Bands::scanned && !(panel.field_pulse && panel.has(Role::enable)))
            wide->at("bands").refuse(
                "only a panel with an enable pin and [once_a_field] can leave its bands unscanned");
    }
    if (const Setting* ratings = root.find("ratings"))
        panel.ratings = read_ratings(*ratings, names_of(panel.pinout));
    read_assumptions(root, panel);
    return panel;
}

Panel load_panel(const std::string& name_or_path, const Words& overrides) {
    return parse_panel(find_data_file("panel", name_or_path, builtin_panel_files()), overrides);
}

Words builtin_panel_names() {
    return names_of(builtin_panel_files());
}

}  // namespace paneldrive
