#include "job/setup/timing_choice.hpp"

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "drive/picture/placement.hpp"
#include "drive/timing/solver.hpp"

#include <cmath>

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
                !source.still && ratio < 8 && std::abs(ratio / std::round(ratio) - 1) < in_step_tolerance;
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

std::int64_t choose_rate_hz(const Job& job, const Mode& mode) {
    const std::optional<Rig>& rig = job.output.rig;
    const Drive& drive = job.driven_panels.front().drive;
    const std::int64_t wanted_hz =
        job.output.rate_hz ? *job.output.rate_hz : default_rate_hz(job.panel, mode, drive);
    if (!rig || rig->allows(wanted_hz)) return wanted_hz;
    const std::vector<std::int64_t> rates_hz = rig->rates_hz();
    if (rates_hz.empty())
        fail("the rig {} has no usable sample rate; correct the rates and their limits in its file",
             rig->name);
    constexpr std::size_t most_listed = 12;
    Words usable;
    for (const std::int64_t rate_hz : rates_hz) {
        if (usable.size() == most_listed) break;
        if (!has_plan(job.panel, mode, drive, rate_hz)) continue;
        if (!job.output.rate_hz) return rate_hz;
        usable.push_back(format_rate(rate_hz));
    }
    if (usable.empty()) {
        // This throws any cause that no rate cures.
        const Plan without_rig = solve_plan(job.panel, mode, drive, default_rate_hz(job.panel, mode, drive));
        fail(
            "the rig {} has no rate that suits the {} in {}. With these options the panel works at {}; "
            "choose another rig, or give --rate {} to see what fails on this one",
            rig->name, job.panel.name, mode.name, format_rate(without_rig.rate_hz), rates_hz.back());
    }
    fail("the rig {} cannot run at {}; of its rates, these work for this panel: {}{}", rig->name,
         format_rate(wanted_hz), join(usable),
         usable.size() == most_listed ? fmt::format(", and others up to {}", format_rate(rates_hz.back()))
                                      : "");
}

}  // namespace paneldrive
