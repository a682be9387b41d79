// Turns the records of a black pair of fields into the timing of a dots stream. It knows nothing of panels.
#pragma once

#include <optional>
#include <span>

#include "core/record/layout.hpp"
#include "output/dots/dots_timing.hpp"

namespace paneldrive {

struct BlackLine {
    std::span<const std::byte> records;    ///< lines that are alike share them
    std::optional<std::size_t> row_start;  ///< the sample at which its row begins on the earliest channel
};

/// A pair of fields without its picture, and the places for the picture's codes.
struct BlackPair {
    std::vector<BlackLine> lines;
    /// For each analog channel, how many samples after the earliest it gets its dots. Empty if it gets none.
    std::vector<std::optional<std::size_t>> delay_samples;
    /// From the start of a row: whose codes each sample shows. Steps count up from 0; empty shows none.
    std::vector<std::optional<std::size_t>> step_of_sample;
    /// The distance between the edges of the fastest clock. A wrong value only makes the timing longer.
    std::size_t half_period_samples = 1;
};

DotsTiming build_dots_timing(const Layout& layout, const BlackPair& pair);

}  // namespace paneldrive
