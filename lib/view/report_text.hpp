// The report of a check, as text and as JSON.
#pragma once

#include "judge/glass/checker.hpp"

namespace paneldrive {

/// What was checked.
struct ReportHeading {
    std::string name;
    std::string panel;
    std::string mode;
    double sample_rate_hz = 0;  ///< 0 for a list of changes
    Words overrides;
    bool has_assumed_values = false;
};

/// One stream of several.
struct StreamReport {
    ReportHeading heading;
    Report report;
    std::string error;  ///< why it could not be checked; then there is only its name

    [[nodiscard]] bool ok() const { return error.empty() && report.count(Verdict::fail) == 0; }
};

struct BatchReport {
    std::vector<StreamReport> streams;
    bool finished = true;  ///< false if the user stopped the check

    [[nodiscard]] bool ok() const { return finished && std::ranges::all_of(streams, &StreamReport::ok); }
};

std::string report_table(const ReportHeading& heading, const Report& report);
std::string report_json(const ReportHeading& heading, const Report& report);
/// For each row that fails, a sentence such as "tdHst (HST set-up): 250 ns; field 0, line 12, at 1.2 ms".
Words describe_violations(const Report& report);

/// A line with the stream's verdict, and one for each violation.
std::string verdict_lines(const StreamReport& stream);
/// What follows those lines.
std::string batch_verdict(const BatchReport& batch);
std::string batch_json(const BatchReport& batch);

}  // namespace paneldrive
