// The table of test patterns.
#pragma once

#include <span>

#include "core/panel/panel.hpp"
#include "input/pattern/pacing.hpp"
#include "input/source/drawing.hpp"

namespace paneldrive {

/// What a pattern may depend on.
struct PatternSetting {
    const Panel* panel = nullptr;
    double v50_volts = 0;
    Canvas canvas;
    std::optional<double> amplitude_volts;  ///< of `grey`
    bool has_colours = true;                ///< false for a single monochrome panel
};

/// A pattern is one drawing, or a sequence of steps.
struct Pattern {
    std::string_view name;
    std::string_view summary;
    Drawing (*draw)(const PatternSetting&, int step) = nullptr;
    Pacing (*pacing)(const Panel&, const Mode&) = [](const Panel&, const Mode&) { return Pacing{}; };
    bool is_long = false;  ///< left out of `all`
    bool (*applies)(const Panel&) = [](const Panel&) { return true; };
    Inversion inversion = Inversion::by_row;
};

std::span<const Pattern> all_patterns();
/// Throws UsageError.
const Pattern& find_pattern(std::string_view name);

}  // namespace paneldrive
