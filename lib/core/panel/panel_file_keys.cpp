// Which keys a panel file must have.

#include <algorithm>

#include "core/base/error.hpp"
#include "core/panel/panel_file_parts.hpp"

namespace paneldrive {
namespace {

struct MissingKey {
    std::string table;
    Words choices;  ///< any one of these keys will do
};

class KeyCensus {
public:
    explicit KeyCensus(const Setting& root) : root_(&root) {}

    [[nodiscard]] bool has(const std::string& path) const { return !root_->match(path).empty(); }

    /// `keys` are separated by spaces, and "a|b" asks for either.
    void need(const std::string& table, std::string_view keys) {
        for (const std::string& key : split(keys, ' ')) {
            const Words choices = split(key, '|');
            const auto given = [&](const std::string& each) { return has(path_of(table, each)); };
            if (std::ranges::none_of(choices, given)) missing_.push_back({table, choices});
        }
    }

    void need_in_each(std::string_view pattern, std::string_view keys) {
        for (const Setting* table : root_->match(pattern)) {
            if (table->is_table() && has(table->path())) need(table->path(), keys);
        }
    }

    void refuse_if_incomplete(const std::string& file_name) const {
        if (missing_.empty()) return;
        refuse_slips();
        std::string list;
        for (std::size_t i = 0; i < missing_.size(); ++i) {
            list += i > 0 && missing_[i - 1].table == missing_[i].table ? ", " : "\n  ";
            list += path_of(missing_[i].table, join(missing_[i].choices, " or "));
        }
        if (missing_.size() == 1) fail("{}: the key {} is missing; add it", file_name, trim(list));
        fail("{}: {} keys are missing; add them{}:{}", file_name, missing_.size(),
             has("pinout") ? "" : ", or take them from a built-in panel with `extends = \"NAME\"`", list);
    }

private:
    static std::string path_of(const std::string& table, const std::string& key) {
        return table.empty() ? key : table + "." + key;
    }

    /// A key that no built-in panel has, beside a missing one that is spelt much like it, is a slip.
    void refuse_slips() const {
        Words known = interval_spelling.words();
        for (const BuiltinFile& file : builtin_panel_files()) {
            const Setting builtin = Setting::parse(std::string(file.text), std::string(file.name));
            for (const auto& [keys, value] : builtin.leaves())
                known.insert(known.end(), keys.begin(), keys.end());
        }
        for (const MissingKey& missing : missing_) {
            // The table itself may be what is misspelt.
            std::string table;
            for (const std::string& key : split(path_of(missing.table, missing.choices.front()), '.')) {
                for (const Setting* other : root_->match(path_of(table, "*"))) {
                    if (!has(path_of(table, key)) && std::ranges::count(known, other->key()) == 0 &&
                        !nearest_word(other->key(), {key}).empty())
                        other->refuse(fmt::format("did you mean '{}'? That key is missing", key));
                }
                table = path_of(table, key);
            }
        }
    }

    const Setting* root_;
    std::vector<MissingKey> missing_;
};

void need_timing(KeyCensus& census) {
    census.need("scan",
                "hck_hz hck_tolerance_fraction raster_tolerance_fraction group_lead row_lead video_delay_ns");
    for (const std::string pulse : {"enable", "precharge", "field"}) {
        if (census.has("signals." + pulse)) census.need("scan", pulse + "_pulse");
    }
    for (const std::string& direction : direction_spelling.words()) {
        census.need_in_each("scan." + direction, "start_pulse first_edge");
        census.need_in_each("modes.*." + direction, "start_pulse first_edge");
    }
    for (const std::string direction : {"right", "down"}) {
        if (census.has("scan." + direction)) continue;
        if (census.has("modes.*." + direction)) {
            census.need_in_each("modes.*", direction);
        } else {
            census.need("scan." + direction, "start_pulse first_edge");
        }
    }
    census.need("windows", "hck_skew hst_setup hst_hold vst_setup vst_hold");
    if (census.has("signals.enable")) census.need("windows", "enable_start_to_edge|edge_to_enable_end");
    if (census.has("signals.precharge"))
        census.need("windows", "precharge_width precharge_start_to_edge|edge_to_precharge_end");
    if (census.has("once_a_field")) census.need("windows", "field_width");
    census.need_in_each("windows.*", "symbol min_ns");
    if (!census.has("modes.*")) census.need("modes.NAME", "clock_hz field_lines");
    census.need_in_each(
        "modes.*", census.has("signals.mode") ? "clock_hz field_lines mode_pins" : "clock_hz field_lines");
    census.need_in_each("wide", "rows drop_one_line_in");
}

void need_levels(KeyCensus& census, bool colour) {
    constexpr std::string_view range = "min_volts typical_volts max_volts";
    census.need("video", "min_volts max_volts white_volts black_volts dc_limit_volts");
    census.need("video.centre", range);
    if (census.has("signals.psig")) {
        census.need("psig", "polarity lead_ns settle_ns");
        census.need("psig.amplitude", range);
    }
    if (census.has("once_a_field")) {
        census.need("once_a_field", "when on_precharge_pin");
        census.need("once_a_field.amplitude", range);
    }
    const std::string_view curves =
        colour ? "contrast red_volts green_volts blue_volts" : "contrast green_volts|red_volts|blue_volts";
    census.need("optics", "shoulder_fraction");
    census.need("optics.at_25c", curves);
    census.need_in_each("optics.at_60c", curves);
    census.need_in_each("optics.chromaticity", "red green blue");
}

}  // namespace

void require_panel_keys(const Setting& root, const std::string& file_name) {
    const auto arrangement = root.match("geometry.arrangement");
    const bool colour = !arrangement.empty() && same_word(arrangement.front()->text(), "delta");
    KeyCensus census(root);
    census.need("", "format_version name pinout");
    census.need("signals", "video hst hck1 hck2 vst vck logic_high_volts");
    census.need("geometry", "arrangement dots rows groups");
    if (colour) census.need("geometry", "dot_order row_shift_dots shifted_rows");
    need_timing(census);
    need_levels(census, colour);
    census.need_in_each("ratings", "operating_c storage_c supply com_volts absolute loads");
    census.need_in_each("ratings.supply", "pins volts");
    census.refuse_if_incomplete(file_name);
}

}  // namespace paneldrive
