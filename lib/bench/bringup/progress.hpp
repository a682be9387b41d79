// How far the questions of `bringup --guided` have come. With the panel file, it is all that a later run
// needs to go on from there.
#pragma once

#include <optional>
#include <string>

namespace paneldrive {

enum class GuideStep { rulers, polarities, delay, patches, confirm, done };

struct GuideProgress {
    GuideStep step = GuideStep::rulers;
    int answers = 0;
    int combinations_tried = 0;     ///< of polarities, since the rulers last showed no picture
    int refusals = 0;               ///< of the confirming card
    int first_group_lead = 0;       ///< before any answer
    bool columns_are_exact = true;  ///< the side rulers left no doubt
    bool rows_are_exact = true;     ///< nor did those at the top and the bottom
};

/// One line of text.
std::string progress_line(const GuideProgress& progress);
/// Nothing for any other text.
std::optional<GuideProgress> parse_progress_line(const std::string& line);

}  // namespace paneldrive
