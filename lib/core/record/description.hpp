// The description that goes with every stream, and its JSON form.
#pragma once

#include <optional>
#include <string>

#include "core/panel/vt_curve.hpp"
#include "core/record/layout.hpp"

namespace paneldrive {

constexpr int description_format_version = 1;

/// Over what time a stream promises that every dot's mean is within the panel's limit.
enum class DcPromise {
    none,
    ten_seconds,  ///< any ten seconds of it: a piece that is meant to be joined to others
    loop,         ///< also the whole of it, and any ten seconds of a loop of it
};
constexpr Spelling<DcPromise, 3> dc_promise_spelling{"dc_promise", {"none", "ten-seconds", "loop"}};

/// What a stream is, and all that is needed to read it back. docs/formats.md gives its JSON form.
struct Description {
    std::string format = "raw";
    Panel panel;
    std::string mode;
    std::int64_t sample_rate_hz = 0;
    std::optional<std::int64_t> samples;  ///< unknown in a description that goes ahead of its stream
    std::optional<std::int64_t> fields;
    Layout layout;

    Scan scan;
    bool wide = false;
    std::string vertical = "resample";
    std::string phase = "hold";
    std::string detail = "smooth";
    Inversion inversion = Inversion::by_row;
    std::optional<Colour> colour;  ///< that a monochrome panel shows; empty for luma
    double temperature_c = 25;
    std::optional<VtCurves> measured_curves;
    std::string gamma = "srgb";         ///< that was applied
    std::string source_gamma = "srgb";  ///< that the source is meant for
    std::string dc = "off";
    DcPromise dc_promise = DcPromise::none;
    bool dithered = false;
    bool still = false;
    bool live = false;  ///< its pictures should reach the panel as soon as they can
    std::string risk;   ///< what it could do to the panel; "" unless it is RISKY
    bool interrupted = false;
    std::string source;
    std::string rig;
    Words companions;  ///< the files, in the same folder, of the rig's other instruments
    // For loaders. These two are written but not read back.
    std::optional<std::array<double, 2>> dac_range_volts;
    std::string load;

    [[nodiscard]] VtCurves curves() const {
        return measured_curves ? *measured_curves : panel_curves(panel, temperature_c);
    }
};

/// Indented, or on one line of plain ASCII without '$', so that it can stand in a comment.
std::string description_json(const Description& description, bool one_line);
/// `name` is for messages. Throws for a later version, and for anything that is missing or impossible.
Description parse_description(const std::string& json, const std::string& name);

/// Empty unless `path` is a regular file with a description that parse_description() takes.
std::optional<Description> readable_description(const std::string& path);

}  // namespace paneldrive
