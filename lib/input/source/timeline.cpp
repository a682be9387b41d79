#include "input/source/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace paneldrive {

Timeline::Slot Timeline::place(std::optional<double> stamp_s, std::optional<double> stated_duration_s) {
    constexpr double longest_slip_s = 0.25;
    const double due_s = last_ ? last_->start_s + last_->duration_s : 0;
    double start_s = due_s;
    if (stamp_s) {
        const double offset_s = offset_s_.value_or(due_s - *stamp_s);
        start_s = *stamp_s + offset_s;
        double mend_s = 0;
        if (last_ && !leap_expected_) {
            const double step_s = start_s - last_->start_s;
            if (step_s <= 0 || step_s > longest_step_s_) {
                mend_s = due_s - start_s;
                const bool slip = std::abs(mend_s) <= longest_slip_s;
                owed_s_ = slip ? std::min(owed_s_ + mend_s, longest_slip_s) : 0;
                spliced_ = spliced_ || !slip;
            } else {
                mend_s = -std::clamp(start_s - due_s, 0.0, owed_s_);
                owed_s_ += mend_s;
                last_step_s_ = step_s + mend_s;
            }
        }
        if (last_) leap_expected_ = false;
        offset_s_ = offset_s + mend_s;
        start_s += mend_s;
    }
    // A duration of a single tick stands in for "unknown" in some containers.
    const bool believable =
        stated_duration_s && *stated_duration_s > 1.5e-3 && *stated_duration_s <= longest_step_s_;
    last_ = Slot{start_s, believable ? *stated_duration_s : last_step_s_};
    return *last_;
}

}  // namespace paneldrive
