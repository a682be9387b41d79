#include <cmath>

#include "core/panel/panel_file.hpp"
#include "output/rig/wiring.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

struct WiringRow {
    std::string number;
    std::string name;
    std::string connection;
    std::string parts;
};

/// The table under the panel's heading in docs/wiring.md.
std::vector<WiringRow> wiring_table(const std::string& panel) {
    const std::string page = read_file(source_path("docs/wiring.md"));
    const std::size_t start = page.find("\n## " + panel + "\n");
    REQUIRE(start != std::string::npos);
    std::vector<WiringRow> rows;
    for (const std::string& line : split(page.substr(start, page.find("\n## ", start + 1) - start), '\n')) {
        const Words cells = split(line, '|');
        if (cells.size() == 6 && cells[1] != "Pin" && cells[1] != "---")
            rows.push_back({cells[1], cells[2], cells[3], cells[4]});
    }
    return rows;
}

/// "Channel 2" or "Logic 5", or "" for a pin that is not in the player's stream.
std::string player_output_of(const Layout& layout, const std::string& pin) {
    const auto channel = std::ranges::find(layout.analog, pin, &AnalogChannel::pin);
    if (channel != layout.analog.end()) return fmt::format("Channel {}", channel - layout.analog.begin());
    const auto line = std::ranges::find(layout.logic, pin, &LogicLine::pin);
    return line != layout.logic.end() ? fmt::format("Logic {}", line->bit) : "";
}

void check_supplied_pin(const WiringRow& row, double volts, const Panel& panel) {
    if (volts == 0) {
        CHECK(row.connection == "Ground");
        return;
    }
    // REF is half of the board's own logic level, and may be 0.3 V from half of the panel's.
    CHECK(std::abs(std::stod(row.connection) - volts) <= (row.name == "REF" ? 0.3 : 1e-9));
    if (volts > panel.max_volts || row.name == "REF") check_says(row.parts, {"nF"});
}

TEST_CASE("the wiring tables agree with the panel files and with the player's outputs") {
    for (const std::string& name : builtin_panel_names()) {
        const Panel panel = load_panel(name, {});
        const Layout layout = wire_rig(load_rig("ice40"), panel, {}, {}).at(0).layout;
        const std::vector<WiringRow> rows = wiring_table(name);
        REQUIRE(rows.size() == panel.pinout.size());
        for (std::size_t index = 0; index < rows.size(); ++index) {
            const WiringRow& row = rows[index];
            const ConnectorPin& pin = panel.pinout[index];
            INFO(name, " ", pin.name);
            CHECK(row.number == std::to_string(pin.number));
            CHECK(row.name == pin.name);
            if (const std::string output = player_output_of(layout, pin.name); !output.empty()) {
                CHECK(split(row.connection, ',').at(0) == output);
            } else if (pin.dc_volts) {
                check_supplied_pin(row, *pin.dc_volts, panel);
            } else if (has(pin.note, "Zener")) {
                CHECK(row.connection ==
                      "Only its parts: it gives" + pin.note.substr(pin.note.rfind("for ") + 3));
                check_says(row.parts, {"uF", "Zener"});
            } else {
                CHECK((row.connection == "Nothing" && row.parts.empty()));
            }
        }
    }
}

}  // namespace
}  // namespace paneldrive::test
