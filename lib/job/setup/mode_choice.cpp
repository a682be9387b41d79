#include "job/setup/mode_choice.hpp"

#include <cmath>

#include "drive/picture/placement.hpp"

namespace paneldrive {

const Mode& choose_mode(const Panel& panel, const SourceFacts& source) {
    const Mode& first = panel.modes.front();
    const Mode* best = &first;
    int best_score = 0;
    for (const Mode& mode : panel.modes) {
        int score = 0;
        if (mode.frame_lines == 0) {
            const bool exact = source.square_pixels && !source.interlaced &&
                               fits_pixel_for_pixel(source.width, source.height, mode.dots, mode.rows);
            score = exact ? 4 : 0;
        } else {
            const double fields_a_frame = 1 / (mode.field_seconds() * source.frames_per_second);
            const double ratio = std::max(fields_a_frame, 1 / fields_a_frame);
            const bool in_step =
                !source.still && ratio < 8 && std::abs(ratio / std::round(ratio) - 1) < 0.015;
            // 486 lines are NTSC too.
            const bool its_height =
                (source.height >= mode.frame_lines && source.height <= mode.frame_lines + 8) ||
                2 * source.height == mode.frame_lines;
            const bool outgrown =
                first.frame_lines == 0 && !source.interlaced && !its_height && source.height > mode.rows;
            score = outgrown ? 0 : (in_step ? 2 : 0) + (its_height ? 1 : 0);
        }
        if (score > best_score) {
            best = &mode;
            best_score = score;
        }
    }
    return *best;
}

}  // namespace paneldrive
