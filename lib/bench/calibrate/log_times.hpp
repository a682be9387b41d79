// Mends the times of a log: torn ones, a counter that wraps or restarts, and times coarser than the rows.
#pragma once

#include <cstdint>
#include <vector>

namespace paneldrive {

struct TimedRow {
    std::int64_t place = 0;  ///< among the lines below the heading, whole or not
    double time = 0;         ///< in the log's own unit
    std::vector<double> levels;
};

/// The usual time from one row to the next. It is not positive if the times do not advance.
double usual_row_step(const std::vector<TimedRow>& rows);

/// Leaves one unbroken run of rows, in order of time: the longest, or the first if the rows `continue_run`.
/// `step` is their usual one, and `unit_s` the seconds in their unit. Returns whether later rows can join it.
bool mend_times(std::vector<TimedRow>& rows, double step, double unit_s, bool continue_run);

}  // namespace paneldrive
