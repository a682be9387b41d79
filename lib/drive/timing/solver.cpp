#include "drive/timing/solver.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "drive/timing/solver_steps.hpp"

namespace paneldrive {
namespace {

void require_functions(const Panel& panel, const Mode& mode, const Drive& drive) {
    for (const Direction direction : {drive.scan.horizontal, drive.scan.vertical}) {
        if (!mode.start_rules.at(index_of(direction))) {
            fail<UsageError>("the {} has no {} scan; leave the option out, or mirror the picture itself",
                             panel.name, direction_spelling.name(direction));
        }
    }
    if (drive.wide && !panel.wide) {
        fail<UsageError>("the {} has no 16:9 function; without --wide, a wide picture gets black bars",
                         panel.name);
    }
    if (drive.vertical == Vertical::drop && (!panel.pulse_elimination || mode.frame_lines == 0)) {
        fail<UsageError>("the {} has no pulse elimination in {}; leave out --vertical drop", panel.name,
                         mode.name);
    }
}

Plan solve_or_throw(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz) {
    require_functions(panel, mode, drive);
    if (rate_hz > limits::sample_rate_hz)
        fail<Unsolvable>("the limit is {}", format_rate(limits::sample_rate_hz));
    const SampledWindows windows(panel, rate_hz);
    Plan plan{drive, rate_hz, solve_line(panel, mode, drive, windows)};
    solve_fields(panel, mode, windows, plan);
    return plan;
}

std::string nearest_rates(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz,
                          std::span<const std::int64_t> allowed_hz) {
    std::vector<std::int64_t> rates(allowed_hz.begin(), allowed_hz.end());
    if (rates.empty()) rates = round_rates_hz();
    std::ranges::sort(rates);
    const auto works = [&](std::int64_t rate) { return has_plan(panel, mode, drive, rate); };
    const auto split_at = std::ranges::lower_bound(rates, rate_hz);
    Words found;
    if (const auto below = std::find_if(std::make_reverse_iterator(split_at), rates.rend(), works);
        below != rates.rend()) {
        found.push_back(format_rate(*below));
    }
    if (const auto above = std::find_if(split_at, rates.end(), works); above != rates.end())
        found.push_back(format_rate(*above));
    if (found.empty()) {
        return fmt::format("No other rate {}helps; change the options or the panel's values",
                           allowed_hz.empty() ? "" : "of the rig ");
    }
    return (found.size() == 1 ? "The nearest rate that works is " : "The nearest rates that work are ") +
           join(found, " and ");
}

}  // namespace

bool has_plan(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz) {
    try {
        solve_or_throw(panel, mode, drive, rate_hz);
        return true;
    } catch (const Unsolvable&) {
        return false;
    }
}

Plan solve_plan(const Panel& panel, const Mode& mode, const Drive& drive, std::int64_t rate_hz,
                std::span<const std::int64_t> allowed_hz) {
    try {
        return solve_or_throw(panel, mode, drive, rate_hz);
    } catch (const Unsolvable& reason) {
        fail("the {} in {} cannot run at {}: {}. {}", panel.name, mode.name, format_rate(rate_hz),
             reason.what(), nearest_rates(panel, mode, drive, rate_hz, allowed_hz));
    }
}

std::int64_t default_rate_hz(const Panel& panel, const Mode& mode, const Drive& drive) {
    constexpr int most_samples_a_period = 64;
    const auto rate_for = [&](int samples_a_period) {
        return std::llround(std::round(samples_a_period * panel.hck_hz / mode.line_rate_hz) *
                            mode.line_rate_hz);
    };
    const int fewest = drive.phase == Phase::delay ? 2 * std::max(2, panel.dots_per_group()) : 4;
    for (int samples = fewest; samples <= most_samples_a_period; samples += 2) {
        if (has_plan(panel, mode, drive, rate_for(samples))) return rate_for(samples);
    }
    return rate_for(fewest);  // solve_plan() says what is wrong with it
}

}  // namespace paneldrive
