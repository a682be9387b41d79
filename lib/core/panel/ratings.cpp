#include "core/panel/ratings.hpp"

#include <algorithm>

#include "core/base/settings.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t most_rating_entries = 200;

Span read_span(const Setting& list) {
    constexpr double most = 1000;
    const std::vector<Setting>& ends = list.items(2, 2);
    const double min = ends[0].number(-most, most);
    return {min, ends[1].number(min, most)};
}

Words read_pin_list(const Setting& entry, const Words& known) {
    Words pins;
    for (const Setting& pin : entry.at("pins").items(1, most_rating_entries)) {
        pins.push_back(to_upper(pin.text()));
        if (std::ranges::count(known, pins.back()) == 0) pin.refuse(unknown_word("pin", pins.back(), known));
    }
    return pins;
}

std::optional<double> read_optional_amount(const Setting& entry, std::string_view key) {
    const Setting* value = entry.find(key);
    return value != nullptr ? std::optional(value->number(0, 1e9)) : std::nullopt;
}

}  // namespace

Ratings read_ratings(const Setting& table, const Words& pins) {
    const Setting& supply = table.at("supply");
    Ratings ratings{.operating_c = read_span(table.at("operating_c")),
                    .storage_c = read_span(table.at("storage_c")),
                    .supply = {read_pin_list(supply, pins), read_span(supply.at("volts")),
                               read_optional_amount(supply, "above_video_volts")},
                    .com_volts = read_span(table.at("com_volts"))};
    for (const Setting& entry : table.at("absolute").items(0, most_rating_entries))
        ratings.absolute.push_back({read_pin_list(entry, pins), read_span(entry.at("volts"))});
    for (const Setting& entry : table.at("loads").items(0, most_rating_entries)) {
        ratings.loads.push_back({read_pin_list(entry, pins), read_optional_amount(entry, "capacitance_pf"),
                                 read_optional_amount(entry, "current_ma"), entry.text_or("note", "")});
    }
    if (const Setting* notes = table.find("notes")) {
        for (const Setting& note : notes->items(0, most_rating_entries)) ratings.notes.push_back(note.text());
    }
    return ratings;
}

}  // namespace paneldrive
