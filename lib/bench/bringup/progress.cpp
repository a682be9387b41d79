#include "bench/bringup/progress.hpp"

#include <algorithm>
#include <sstream>

#include "bench/bringup/trial_values.hpp"
#include "core/io/output_file.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {

Bookmark::Bookmark(const Job& job, const std::string& save)
    : path_(std::filesystem::path(job.output.path) / "progress.txt"), save_(save) {
    const bool starts_from_other_file = !job.panel.file.builtin && !is_same_file(job.panel.file.name, save);
    const Scan& scan = drive_of(job).scan;
    options_ =
        fmt::format("{} {} {} {} {}\n{}", job.mode_or_first().name, direction_spelling.name(scan.horizontal),
                    direction_spelling.name(scan.vertical), job.output.rate_hz.value_or(0),
                    join(job.panel.overrides), starts_from_other_file ? job.panel.file.text : "");
}

std::optional<GuideProgress> Bookmark::read() const {
    constexpr int largest_count = 10'000;
    if (!file_exists(path_) || !file_exists(save_)) return std::nullopt;
    const std::string text = read_text(InputFile(path_));
    GuideProgress progress;
    int step = 0;
    std::istringstream(text) >> step >> progress.answers >> progress.combinations_tried >>
        progress.refusals >> progress.first_group_lead >> progress.columns_are_exact >>
        progress.rows_are_exact;
    const auto [least, most] = std::minmax(
        {step, progress.answers, progress.combinations_tried, progress.refusals, progress.first_group_lead});
    if (least < 0 || most > largest_count || step >= static_cast<int>(GuideStep::done)) return std::nullopt;
    progress.step = static_cast<GuideStep>(step);
    return text == text_for(progress) ? std::optional(progress) : std::nullopt;
}

void Bookmark::write(const GuideProgress& progress) const {
    if (progress.step != GuideStep::done) return write_whole_file(path_, text_for(progress), true);
    std::error_code error;
    std::filesystem::remove(path_, error);
}

std::string Bookmark::text_for(const GuideProgress& progress) const {
    return fmt::format("{} {} {} {} {} {:d} {:d}\n{:x}\n", static_cast<int>(progress.step), progress.answers,
                       progress.combinations_tried, progress.refusals, progress.first_group_lead,
                       progress.columns_are_exact, progress.rows_are_exact,
                       std::hash<std::string>()(options_ + read_text(InputFile(save_))));
}

}  // namespace paneldrive
