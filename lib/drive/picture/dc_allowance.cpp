#include "drive/picture/dc_allowance.hpp"

#include <algorithm>
#include <cmath>

#include "core/panel/panel.hpp"

namespace paneldrive {

DcAllowance::DcAllowance(double limit_volts, double black_volts, double field_seconds) {
    constexpr double period_s = 2;
    constexpr double safety = 0.99;  // for a line rate 0.2 % off the standard's, and for rounding
    period_pairs_ = std::max<std::int64_t>(1, std::llround(period_s / (2 * field_seconds)));
    const double window_fields = dc_window_s / field_seconds;
    // Ten seconds may begin or end between the two fields of a pair, which adds up to one amplitude.
    const double budget_volt_fields = std::max(0.0, safety * limit_volts * window_fields - black_volts);
    most_volt_fields_ = budget_volt_fields / (window_fields / static_cast<double>(2 * period_pairs_) + 3);
}

double DcAllowance::volt_fields_after(std::int64_t pair) const {
    return most_volt_fields_ *
           std::min(1.0, static_cast<double>(pair + 1) / static_cast<double>(period_pairs_));
}

std::int64_t DcAllowance::restart_for(std::int64_t pair) const {
    return pair < 2 * period_pairs_ ? 0 : pair - pair % period_pairs_;
}

}  // namespace paneldrive
