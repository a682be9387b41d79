#include "job/setup/rate_choice.hpp"

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "drive/timing/solver.hpp"

namespace paneldrive {

std::int64_t choose_rate_hz(const Job& job, const Mode& mode) {
    const std::optional<Rig>& rig = job.output.rig;
    const Drive& drive = job.driven_panels.front().drive;
    const std::int64_t wanted_hz =
        job.output.rate_hz ? *job.output.rate_hz : default_rate_hz(job.panel, mode, drive);
    if (!rig || rig->allows(wanted_hz)) return wanted_hz;
    constexpr std::size_t most_listed = 12;
    Words usable;
    for (const std::int64_t rate_hz : rig->rates_hz()) {
        if (usable.size() == most_listed) break;
        if (!has_plan(job.panel, mode, drive, rate_hz)) continue;
        if (!job.output.rate_hz) return rate_hz;
        usable.push_back(format_rate(rate_hz));
    }
    if (usable.empty())
        fail("no rate of the rig {} meets the timing windows of the {} in {}; choose another rig", rig->name,
             job.panel.name, mode.name);
    fail("the rig {} cannot run at {}; of its rates, these work for this panel: {}{}", rig->name,
         format_rate(wanted_hz), join(usable),
         usable.size() == most_listed
             ? fmt::format(", and others up to {}", format_rate(rig->rates_hz().back()))
             : "");
}

}  // namespace paneldrive
