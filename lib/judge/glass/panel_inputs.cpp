#include "judge/glass/panel_inputs.hpp"

namespace paneldrive {

Words PanelInputs::absent_analog(std::size_t first, std::size_t count) const {
    Words absent;
    for (std::size_t pin = first; pin < first + count; ++pin) {
        if (!pins.has_analog(pin)) absent.push_back(panel->analog_pins()[pin]);
    }
    return absent;
}

LogicWord PanelInputs::blurred_pins() const {
    // A pulse must last a sample to be caught. The margin for a short one is by judgement.
    constexpr double coarsest_part_of_pulse = 0.85;
    const double line_ns = 1e9 / mode->line_rate_hz;
    const double half_period_ns = 0.5e9 / panel->hck_hz;
    const auto width_ns = [&](Interval interval) {
        return panel->window(interval) != nullptr ? panel->window(interval)->min_ns : line_ns;
    };
    LogicWord blurred = 0;
    using enum Role;
    for (const auto& [role, shortest_ns] : {std::pair(hst, half_period_ns),
                                            {hck1, half_period_ns},
                                            {hck2, half_period_ns},
                                            {enable, width_ns(Interval::enable_width)},
                                            {precharge, width_ns(Interval::precharge_width)},
                                            {field, width_ns(Interval::field_width)},
                                            {vck, line_ns}}) {
        if (ns_in(clock.resolution_ticks) >= coarsest_part_of_pulse * shortest_ns) blurred |= bit_of(role);
    }
    return blurred & pins.logic;
}

}  // namespace paneldrive
