// How far the questions of `bringup --guided` have come. With the panel file, it is all that a later run
// needs to go on from there.
#pragma once

#include "job/setup/job.hpp"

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

/// Keeps the progress in the folder of the cards. It counts only for the same options, and only while the
/// panel file `save` is as the last answer left it.
class Bookmark {
public:
    Bookmark(const Job& job, const std::string& save);

    [[nodiscard]] std::optional<GuideProgress> read() const;
    void write(const GuideProgress& progress) const;

private:
    [[nodiscard]] std::string text_for(const GuideProgress& progress) const;

    std::string path_;
    std::string save_;
    std::string options_;
};

}  // namespace paneldrive
