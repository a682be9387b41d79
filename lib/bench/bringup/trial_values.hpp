// What both kinds of bring-up try on a panel: other values of its file, polarities, and video delays.
#pragma once

#include "job/setup/job.hpp"

namespace paneldrive {

/// The job with these values of its panel file, each as --set takes it. Throws for one that no file may hold.
Job with_values(Job job, const std::vector<KeyValue>& values);

/// How a job for one panel drives it.
const Drive& drive_of(const Job& job);
Drive& drive_of(Job& job);
/// How it starts the horizontal and the vertical register.
const StartRule& rule_across(const Job& job);
const StartRule& rule_downwards(const Job& job);
/// These two need the job's sample rate to be chosen.
Plan plan_of(const Job& job);
bool has_plan(const Job& job);

/// The active level of one pulse.
struct Polarity {
    std::string name;  ///< such as "hst-pulse"
    std::string key;
    bool high = false;
    bool is_start_pulse = false;
    std::string risk;  ///< what the wrong level does to the panel
};

/// Those of the job's mode and scan directions, the least risky first.
std::vector<Polarity> polarities_of(const Job& job);

/// Video delays, in rising order, whose strobes together cover the time for which a group is held.
std::vector<std::int64_t> strobe_delays_samples(const LinePlan& line);

}  // namespace paneldrive
