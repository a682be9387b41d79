// The first fields of a capture of a panel's driver, held in memory as the edges of each pin.
#pragma once

#include <functional>

#include "bench/learn/trace.hpp"
#include "judge/glass/panel_inputs.hpp"

namespace paneldrive {

/// The side of VVC that an analog pin is on. Near VVC it is on neither.
struct PolarityTraces {
    Trace above;
    Trace below;

    /// 1, -1 or 0.
    [[nodiscard]] int sign_at(Tick time) const {
        return static_cast<int>(above.is_high_at(time)) - static_cast<int>(below.is_high_at(time));
    }
};

/// What was left out of a capture.
struct Cleaning {
    std::array<std::size_t, role_count> glitches{};
    Tick captured_ticks = 0;
    TickSpan steady;         ///< the longest time for which the driver runs steadily
    bool too_brief = false;  ///< that time is too short to learn from, so nothing was cut off
};

struct DriverCapture {
    PanelInputs inputs;
    Tick end = 0;
    bool whole = true;        ///< else the input goes on
    double tolerance_ns = 0;  ///< how far a measured interval can be from the true one
    LogicWord too_fast = 0;   ///< the pins whose pulses the capture is too slow to follow
    std::array<Trace, role_count> logic;
    std::optional<PolarityTraces> psig;
    std::optional<PolarityTraces> video;  ///< of one video pin
    std::optional<Trace> video_lit;       ///< high while that pin is clearly lighter than black
    Cleaning cleaning;

    /// Null if the pin is absent or too fast.
    [[nodiscard]] const Trace* pin(Role role) const;
    /// By the direction pins where the capture has them, and else by the options.
    [[nodiscard]] Scan scan() const;
    /// How much of a driver is needed: a field if VST was captured, and else a few lines.
    [[nodiscard]] double least_seconds() const;
    /// What to do to get the pins that pin() does not give: "capture HST and HCK1". "" if it gives them all.
    /// HCK2 serves for HCK1.
    [[nodiscard]] std::string remedy_for(std::initializer_list<Role> roles) const;
    [[nodiscard]] std::vector<double> pulse_widths_ns(const Trace& trace) const;
    [[nodiscard]] double seconds(double ticks) const { return ticks / inputs.clock.tick_hz; }
};

/// Calls `read` until it returns false, or until there are more fields than are needed.
DriverCapture record_driver(const PanelInputs& inputs, const std::function<bool(PinBlock&)>& read);

/// Gives the logic pins to `take`, as blocks with one sample for each change.
void replay_logic(const DriverCapture& capture, const std::function<void(const PinBlock&)>& take);

/// The capture without glitches, and without the times in which the driver starts or stops.
DriverCapture cleaned(DriverCapture capture);

/// What cleaned() has left out, as sentences; "" if nothing.
std::string describe_cleaning(const DriverCapture& capture);

/// Returns the capture called `name`, cleaned. Throws if it is too short, or if a pin does not do what the
/// panel needs in any polarity. Where another panel, another mode or two swapped channels would explain that,
/// the error says so. Pulses that only miss a window pass here; they are for `check` to judge.
DriverCapture fitting_driver(const DriverCapture& recorded, const std::string& name);

}  // namespace paneldrive
