// Spells out the lists and the word "all" among the patterns, panels and modes of `paneldrive pattern`.
#pragma once

#include "input/pattern/patterns.hpp"
#include "job/setup/read_job.hpp"

namespace paneldrive {

/// One pattern on one panel in one mode.
struct PatternChoice {
    const Pattern* pattern = nullptr;

    std::string stem;  ///< of its file in a batch: PATTERN-PANEL-MODE
    /// Throws if the options do not suit this panel. They may still suit the others of the batch.
    std::function<Job(const Caller&)> read_job;
};

/// At least one. Throws UsageError for a name that is unknown, or that suits none of the panels.
std::vector<PatternChoice> choose_patterns(const Words& names, const StreamOptions& options);

}  // namespace paneldrive
