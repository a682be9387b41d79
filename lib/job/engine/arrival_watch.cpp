#include "job/engine/arrival_watch.hpp"

#include <algorithm>

namespace paneldrive {

void ArrivalWatch::note(double picture_s, double arrival_s, bool held_back) {
    // These limits are by judgement; no capture device was measured.
    constexpr double jitter_s = 0.05;     // lead that is gained by chance
    constexpr double least_run_s = 0.25;  // without more gain than that, to count as live
    constexpr int least_run_pictures = 8;
    // The burst after a stall only wins back what the stall lost, so more than this is no live source.
    constexpr double most_gain_s = 0.5;

    const double lead_s = picture_s - arrival_s;
    if (is_live_ && lead_s > live_lead_s_ + most_gain_s) is_live_ = false;
    if (!run_ || held_back || lead_s > run_->least_lead_s + jitter_s) run_ = Run{arrival_s, lead_s, lead_s};
    run_->least_lead_s = std::min(run_->least_lead_s, lead_s);
    ++run_->pictures;
    if (run_->pictures < least_run_pictures || arrival_s - run_->start_s < least_run_s) return;
    live_lead_s_ = is_live_ ? std::max(live_lead_s_, run_->first_lead_s) : run_->first_lead_s;
    is_live_ = true;
    run_.reset();
}

}  // namespace paneldrive
