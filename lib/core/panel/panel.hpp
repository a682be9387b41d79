// What a datasheet says about a panel, and what its user has found.
// docs/panel-file.md explains each value.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/words.hpp"
#include "core/io/builtin.hpp"
#include "core/panel/ratings.hpp"

namespace paneldrive {

enum class Colour { red, green, blue };
inline constexpr std::array all_colours{Colour::red, Colour::green, Colour::blue};
constexpr Spelling<Colour, 3> colour_spelling{"colour", {"red", "green", "blue"}};

template <typename Enum>
constexpr std::size_t index_of(Enum value) {
    return static_cast<std::size_t>(value);
}

/// What a logic pin does. The order is that of the default logic word, less the pins a panel lacks.
enum class Role { hst, hck1, hck2, vst, vck, rgt, enable, precharge, field, dwn, mode1, mode2, mode3 };
constexpr std::size_t role_count = 13;
constexpr std::size_t most_analog_pins = 13;
constexpr double most_video_delay_ns = 5000;
/// The longest group lead or row lead that a panel file may hold.
constexpr int longest_lead = 16;
/// Panel::dc_limit_volts limits the mean of a dot over this long.
constexpr double dc_window_s = 10;

/// The levels of all logic pins, one bit for each Role.
using LogicWord = std::uint16_t;
constexpr LogicWord bit_of(Role role) {
    return static_cast<LogicWord>(1U << index_of(role));
}

/// The times that a datasheet limits. "Edge" is the VCK edge that starts the line; a pulse "starts" when
/// it becomes active, and the enable pulse is the time for which the gates are off.
enum class Interval {
    hck_skew,
    hst_setup,
    hst_hold,
    vst_setup,
    vst_hold,
    enable_width,
    enable_start_to_edge,
    edge_to_enable_end,
    precharge_width,
    precharge_start_to_edge,
    edge_to_precharge_end,
    precharge_end_to_hst,
    field_width,
    field_end_to_vst,
    field_end_to_precharge_end,
    enable_start_to_field_end,
    field_end_to_enable_end,
};
constexpr Spelling<Interval, 17> interval_spelling{
    "window",
    {"hck_skew", "hst_setup", "hst_hold", "vst_setup", "vst_hold", "enable_width", "enable_start_to_edge",
     "edge_to_enable_end", "precharge_width", "precharge_start_to_edge", "edge_to_precharge_end",
     "precharge_end_to_hst", "field_width", "field_end_to_vst", "field_end_to_precharge_end",
     "enable_start_to_field_end", "field_end_to_enable_end"}};

struct Window {
    std::string symbol;
    double min_ns = 0;
    double typical_ns = 0;
    double max_ns = std::numeric_limits<double>::infinity();
};

struct VoltRange {
    double min_volts = 0;
    double typical_volts = 0;
    double max_volts = 0;
};

/// How a shift register is started in one direction.
struct StartRule {
    bool pulse_high = true;
    bool first_edge_rising = true;
    std::string key;  ///< the table of the panel file that says so
};

/// The panel file's words for a level and an edge.
inline std::string level_word(bool high) {
    return high ? "high" : "low";
}
inline std::string edge_word(bool rising) {
    return rising ? "rising" : "falling";
}

enum class Direction { right, left, down, up };
constexpr Spelling<Direction, 4> direction_spelling{"direction", {"right", "left", "down", "up"}};

struct Scan {
    Direction horizontal = Direction::right;
    Direction vertical = Direction::down;

    [[nodiscard]] bool left() const { return horizontal == Direction::left; }
    [[nodiscard]] bool up() const { return vertical == Direction::up; }
};

/// How the polarity of the video pins changes.
enum class Inversion {
    by_row,    ///< with every row, and for each row with every field
    by_field,  ///< with every field only, which lets a wrong COM show as flicker
};
constexpr Spelling<Inversion, 2> inversion_spelling{"inversion", {"row", "field"}};

struct Mode {
    std::string name;
    double line_rate_hz = 0;
    std::array<int, 2> field_lines{};  ///< of even and odd fields
    int dots = 0;
    int rows = 0;
    int groups = 0;
    double aspect = 1;         ///< width over height of the active area
    int frame_lines = 0;       ///< picture lines in a frame of a television standard; 0 for a computer mode
    int drop_one_line_in = 0;  ///< in pulse elimination; 0 for none
    std::vector<bool> mode_pins;
    std::array<std::optional<StartRule>, 4> start_rules;  ///< by Direction; empty where the panel cannot

    [[nodiscard]] double field_seconds() const {
        return (field_lines[0] + field_lines[1]) / (2 * line_rate_hz);
    }
    [[nodiscard]] const StartRule& start_rule(Direction direction) const;
};

struct Psig {
    std::string pin;
    VoltRange amplitude;
    double lead_ns = 0;     ///< it is switched this long before the precharge pulse
    double settle_ns = 0;   ///< it must be there this long after the pulse starts
    bool opposite = false;  ///< to the polarity of the coming row
};

/// The long pulse that blackens the frame or the 16:9 bands once a field.
struct FieldPulse {
    bool wide_only = false;
    bool on_precharge_pin = false;
    VoltRange amplitude;  ///< on PSIG, or on the video pins of a panel without it
};

/// How the vertical register passes the black bands above and below a 16:9 picture.
enum class Bands {
    scanned,  ///< a line for each row, as in 4:3
    fast,     ///< with quick VCK edges, while the gates are off
    skipped,  ///< not at all: it starts at the picture's first row
};
constexpr Spelling<Bands, 3> bands_spelling{"wide.bands", {"scanned", "fast", "skipped"}};

struct Wide {
    int rows = 0;
    int drop_one_line_in = 0;
    Bands bands = Bands::scanned;
    double fast_step_ns = 0;
};

/// What the datasheet says of the V-T curves at one temperature.
struct TypicalOptics {
    double temperature_c = 0;
    double contrast = 0;
    std::array<std::array<double, 3>, 3> volts{};  ///< by Colour: V90, V50 and V10
};

struct VtPoint {
    double amplitude_volts = 0;
    double transmittance = 0;  ///< 1 at white
};

struct Chromaticity {
    double x = 0;
    double y = 0;
};
using Primaries = std::array<Chromaticity, 3>;

/// The amplitudes of the datasheet's own measurements. Only the patterns that repeat those need them.
struct Measurements {
    std::optional<double> white_raster_volts;
    std::optional<double> monoscope_dark_volts;
    std::optional<double> monoscope_light_volts;
    std::optional<double> retention_grey_volts;
    std::optional<double> crosstalk_window_volts;
    std::optional<double> crosstalk_surround_volts;
};

struct ConnectorPin {
    int number = 0;
    std::string name;
    std::string note;
    std::optional<double> dc_volts;
};

struct Assumption {
    std::string key;
    std::string value;
    std::string reason;
};

/// A value that was established on the user's own panel.
struct FoundValue {
    std::string key;    ///< the whole key, such as "scan.right.first_edge"
    std::string value;  ///< as --set takes it
    std::string how;    ///< one sentence of evidence
};

/// One number, word or list of the panel file.
struct KeyValue {
    std::string key;
    std::string value;  ///< as it would stand in the file
};

struct Panel {
    std::string name;
    std::string title;
    std::string model;  ///< the built-in panel that the file extends; else the same as `name`
    DataFile file;
    Words overrides;                 ///< "key=value", as applied on top of `file`
    std::vector<KeyValue> recorded;  ///< from a stream's description; applied before the overrides

    std::vector<ConnectorPin> pinout;
    Words video_pins;  ///< red, green and blue on a colour panel; else the dots of a group from the left
    std::array<std::string, role_count> logic_pins;  ///< "" for a role that the panel lacks
    double logic_high_volts = 0;

    bool colour = false;
    std::string dot_order;            ///< such as "BRG"; "" on a monochrome panel
    std::vector<int> place_in_group;  ///< of each video pin's dot, from the left
    double row_shift_dots = 0;        ///< between even and odd rows
    bool odd_rows_right = true;
    double offset_dots = 0;
    std::optional<double> dot_width_um;
    int dummy_dots = 0;  ///< in a row, beside the active ones

    double hck_hz = 0;
    double hck_tolerance = 0;
    double raster_tolerance = 0;  ///< how far a line or a field may be from the mode's before `check` objects
    int group_lead = 0;
    int row_lead = 0;
    double video_delay_ns = 0;
    bool enable_pulse_high = false;
    bool precharge_pulse_high = true;
    bool field_pulse_high = true;
    bool pulse_elimination = false;
    bool vck_steps_on_dropped_line = false;  ///< and is held on the line after; else the other way round
    std::map<Interval, Window> windows;

    VoltRange centre;
    double min_volts = 0;
    double max_volts = 0;
    double least_amplitude_volts = 0;
    double white_volts = 0;
    double black_volts = 0;
    double dc_limit_volts = 0;
    std::optional<Psig> psig;
    std::optional<FieldPulse> field_pulse;
    std::optional<Wide> wide;

    std::vector<TypicalOptics> optics;  ///< at 25 C, and at 60 C if the file has that
    /// By Colour, from white to black; empty for a colour that was not measured on the user's panel.
    std::array<std::vector<VtPoint>, 3> measured_vt;
    double vt_shoulder = 0;
    std::optional<Primaries> primaries;
    Measurements measurements;

    std::vector<Mode> modes;
    std::optional<Ratings> ratings;
    std::vector<FoundValue> found;
    std::vector<Assumption> assumed;             ///< and not yet found
    std::vector<KeyValue> assumed_values;        ///< the same, with each table split into its values
    std::vector<KeyValue> first_release_values;  ///< those that release 1.0 assumed otherwise

    /// Throws UsageError for an unknown name.
    [[nodiscard]] const Mode& mode(std::string_view mode_name) const;
    [[nodiscard]] const Window* window(Interval interval) const;
    [[nodiscard]] const std::string& pin(Role role) const { return logic_pins.at(index_of(role)); }
    [[nodiscard]] bool has(Role role) const { return !pin(role).empty(); }
    [[nodiscard]] int dots_per_group() const { return static_cast<int>(video_pins.size()); }
    /// The video pins, then PSIG. A pin's place in this list is its analog index everywhere.
    [[nodiscard]] Words analog_pins() const;
    /// The analog pins, then the logic pins.
    [[nodiscard]] Words signal_pins() const;
    [[nodiscard]] std::optional<Role> role_of(std::string_view pin_name) const;
    [[nodiscard]] std::optional<std::size_t> analog_index(std::string_view pin_name) const;
    /// The largest amplitude that stays inside the pins' range on both sides of the centre.
    [[nodiscard]] double headroom_volts() const;
    /// The assumed values, less those of the other modes.
    [[nodiscard]] std::vector<Assumption> assumed_in(const std::string& mode_name) const;
    [[nodiscard]] std::vector<KeyValue> assumed_values_in(const std::string& mode_name) const;
    /// Whether any colour has a measured V-T curve.
    [[nodiscard]] bool has_measured_vt() const;
    /// For the key of a table, whether any value in it is assumed.
    [[nodiscard]] bool is_assumed(std::string_view key) const;
    /// Whether the physical row is shifted to the right.
    [[nodiscard]] bool shifted_right(int row) const { return (row % 2 != 0) == odd_rows_right; }
};

/// Whether the dotted `key` is `outer`, or lies in the table of that name.
bool is_within(std::string_view key, std::string_view outer);

}  // namespace paneldrive
