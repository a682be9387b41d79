// How much DC each dot may gather, so that no stream and no loop of it can pass the panel's limit.
//
// A dot gets one polarity in the first field of a pair and the other in the second, so a pair leaves the
// difference of its two amplitudes on it. The sum of those differences is the dot's charge, in volt-fields.
//
//     allowance A  |        ______________ _______ _______
//                  |      /               |       |
//                  |    /                 |       |           | = the charge restarts from 0
//               0  |__/___________________|_______|_______
//                    0      E            2E      3E      4E   pairs of fields; E is two seconds
//
// The first n pairs therefore leave at most A n / E, which makes any stream from pair 0 safe to loop. A span
// of s pairs that starts elsewhere, or crosses the seam of a loop, leaves at most A (s / E + 3): 2 A until
// the first restart, and A after each.
#pragma once

#include <cstdint>

namespace paneldrive {

class DcAllowance {
public:
    /// For a mean of at most `limit_volts` over any ten seconds. `black_volts` is the largest amplitude.
    DcAllowance(double limit_volts, double black_volts, double field_seconds);

    /// The largest charge, of either sign, that a dot may have after this pair.
    [[nodiscard]] double volt_fields_after(std::int64_t pair) const;
    /// The latest pair, up to this one, before which every charge is 0.
    [[nodiscard]] std::int64_t restart_for(std::int64_t pair) const;

private:
    std::int64_t period_pairs_;
    double most_volt_fields_;
};

}  // namespace paneldrive
