// Values of a panel file that a stream should not rest on in silence.
#pragma once

#include "core/base/caller.hpp"
#include "job/setup/job.hpp"

namespace paneldrive {

/// Ends the evidence of a value that `bringup --guided --simulate` has found.
constexpr std::string_view rehearsal_mark = ", in a rehearsal with --simulate and not on a panel";

inline bool is_rehearsed(const FoundValue& value) {
    return value.how.ends_with(rehearsal_mark);
}

void warn_of_rehearsed_values(const Panel& panel, const Caller& caller);

/// Warns of a start pulse whose polarity is assumed, and opposite to one that was found for the same pin in
/// another mode or direction.
void warn_of_opposite_polarities(const Job& job, const Mode& mode, const Caller& caller);

}  // namespace paneldrive
