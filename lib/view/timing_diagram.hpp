// Draws pin samples and measured intervals as an SVG timing diagram.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// A stretch of time, drawn across the whole width with every pin that is present.
struct DiagramStrip {
    std::string caption;
    Tick from = 0;
    Tick to = 0;
    Tick origin = 0;  ///< time 0 of its axis
};

struct Diagram {
    std::string title;
    PanelInputs inputs;
    std::deque<PinBlock> blocks;
    std::vector<MeasuredInterval> intervals;
    std::vector<std::pair<Tick, std::string>> line_marks;
    std::vector<DiagramStrip> strips;
};

/// An SVG of the strips, one under another. Each marks the intervals that are wide enough to read in it.
std::string draw_diagram(const Diagram& diagram);

}  // namespace paneldrive
