// Reads what a panel file says about light.

#include "core/base/error.hpp"
#include "core/panel/panel_file_parts.hpp"
#include "core/panel/vt_curve.hpp"

namespace paneldrive {
namespace {

TypicalOptics read_typical_optics(const Setting& table, double temperature_c, const Panel& panel) {
    TypicalOptics optics{temperature_c, table.at("contrast").number(11, 1e6)};
    for (const Colour colour : all_colours) {
        // A monochrome panel may have one curve for all colours.
        const Setting* list = nullptr;
        for (const Colour source : {colour, Colour::green, Colour::red, Colour::blue}) {
            if (list == nullptr) list = table.find(colour_spelling.name(source) + "_volts");
        }
        double below_volts = panel.white_volts;
        for (std::size_t point = 0; point < 3; ++point) {
            below_volts =
                list->items(3, 3)[point].number(below_volts + 0.001, panel.black_volts - 0.001,
                                                "V90, V50 and V10 rise from white_volts to black_volts");
            optics.volts.at(index_of(colour)).at(point) = below_volts;
        }
    }
    return optics;
}

std::vector<VtPoint> read_measured_curve(const Setting& list, const Panel& panel) {
    constexpr double least_step = 1e-7;
    std::vector<VtPoint> points;
    for (const Setting& item : list.items(2, 1000)) {
        const auto& pair = item.items(2, 2);
        const VtPoint point{pair[0].number(0, 100), pair[1].number(0, 1)};
        if (!points.empty() && (point.amplitude_volts < points.back().amplitude_volts + least_step ||
                                point.transmittance > points.back().transmittance - least_step)) {
            item.refuse(
                "from each [volts, transmittance] to the next, the first must rise and the second fall");
        }
        points.push_back(point);
    }
    points = from_white_to_black(points, panel);
    if (points.size() < 2 || points.back().transmittance > 0.5) {
        list.refuse(
            fmt::format("the transmittance does not fall to a half between {:g} and {:g} V; measure again",
                        panel.white_volts, panel.black_volts));
    }
    return points;
}

Measurements read_measurements(const Setting& table, const Panel& panel) {
    const auto amplitude = [&](const char* key) -> std::optional<double> {
        const Setting* volts = table.find(key);
        if (volts == nullptr) return std::nullopt;
        return volts->number(panel.least_amplitude_volts, panel.headroom_volts(),
                             "the pins' range allows no other amplitudes");
    };
    return {amplitude("white_raster_volts"),     amplitude("monoscope_dark_volts"),
            amplitude("monoscope_light_volts"),  amplitude("retention_grey_volts"),
            amplitude("crosstalk_window_volts"), amplitude("crosstalk_surround_volts")};
}

}  // namespace

void read_optics(const Setting& root, Panel& panel) {
    const Setting& optics = root.at("optics");
    panel.vt_shoulder = optics.at("shoulder_fraction").number(1e-3, 1);
    panel.optics.push_back(read_typical_optics(optics.at("at_25c"), 25, panel));
    if (const Setting* warm = optics.find("at_60c"))
        panel.optics.push_back(read_typical_optics(*warm, 60, panel));
    if (const Setting* measured = optics.find("measured")) {
        for (const Colour colour : all_colours) {
            if (const Setting* list = measured->find(colour_spelling.name(colour)))
                panel.measured_vt.at(index_of(colour)) = read_measured_curve(*list, panel);
        }
    }
    if (const Setting* chromaticity = optics.find("chromaticity")) {
        Primaries primaries;
        for (const Colour colour : all_colours) {
            const auto& xy = chromaticity->at(colour_spelling.name(colour)).items(2, 2);
            primaries.at(index_of(colour)) = {xy[0].number(0, 1), xy[1].number(0.001, 1)};
        }
        panel.primaries = primaries;
    }
    if (const Setting* table = root.find("measurements"))
        panel.measurements = read_measurements(*table, panel);
}

}  // namespace paneldrive
