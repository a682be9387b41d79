// Tells the user what the cards have found, and what the glass cannot show.
#pragma once

#include "job/setup/job.hpp"

namespace paneldrive {

/// The values that decide the picture, each as found, stated or assumed.
std::string outcome_table(const Job& job);

/// A paragraph for each reason why one of them is still assumed.
Words outcome_remarks(const Job& job);

}  // namespace paneldrive
