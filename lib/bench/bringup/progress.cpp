#include "bench/bringup/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace paneldrive {

std::string progress_line(const GuideProgress& progress) {
    return fmt::format("{} {} {} {} {} {:d} {:d}", static_cast<int>(progress.step), progress.answers,
                       progress.combinations_tried, progress.refusals, progress.first_group_lead,
                       progress.columns_are_exact, progress.rows_are_exact);
}

std::optional<GuideProgress> parse_progress_line(const std::string& line) {
    constexpr int largest_count = 10'000;
    GuideProgress progress;
    int step = 0;
    std::istringstream text(line);
    text >> step >> progress.answers >> progress.combinations_tried >> progress.refusals >>
        progress.first_group_lead >> progress.columns_are_exact >> progress.rows_are_exact;
    const auto [least, most] = std::minmax(
        {step, progress.answers, progress.combinations_tried, progress.refusals, progress.first_group_lead});
    if (!text || least < 0 || most > largest_count || step >= static_cast<int>(GuideStep::done))
        return std::nullopt;
    progress.step = static_cast<GuideStep>(step);
    return progress;
}

}  // namespace paneldrive
