// Turns the words of StreamOptions into a Job. No later stage sees an option's text.
#pragma once

#include "core/base/caller.hpp"
#include "job/setup/job.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

/// Opens no video and no output. Throws UsageError for options that are wrong or contradict each other.
Job read_job(const StreamOptions& options, const Caller& caller);

/// Whether the output names a folder to put streams into, rather than the one stream.
bool is_folder_for_streams(const StreamOptions& options);

/// Throws UsageError for both at once, or for one that is out of range.
void require_valid_length(std::optional<std::int64_t> fields, std::optional<double> duration_s);
/// An empty word is the normal direction.
Scan parse_scan(const std::string& horizontal, const std::string& vertical);
/// The first value for an empty word.
template <typename Enum, std::size_t Count>
Enum parse_or_first(const Spelling<Enum, Count>& spelling, const std::string& word) {
    return word.empty() ? Enum{} : spelling.parse(word);
}

}  // namespace paneldrive
