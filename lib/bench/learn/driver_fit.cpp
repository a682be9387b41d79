// Decides whether a capture is what the user says: this panel, this mode, and each channel on its pin.

#include "bench/learn/driver_capture.hpp"

#include <algorithm>
#include <cmath>

#include "bench/learn/start_pulses.hpp"
#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/panel/panel_file.hpp"
#include "judge/capture/time_base.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated drivers.

/// Dropped lines and blanking lengthen many periods and pulses. A wrong pin has none of the right length.
constexpr double least_fitting_share = 0.05;
/// How far a period or a width may be from what is expected, as a fraction, and still be taken for it.
constexpr double period_slack = 0.2;
constexpr double width_slack = 0.25;
constexpr double hck_slack = 0.03;  // beyond the panel's own tolerance
/// From these errors on, another panel or mode is preferred if it is `much_nearer` times nearer.
constexpr double suspect_hck_error = 0.05;
constexpr double suspect_line_error = 0.004;
constexpr double much_nearer = 4;

std::string format_ns(double ns) {
    return format_time(ns / 1e9);
}

/// One answer to the question of what was captured.
class DriverGuess {
public:
    DriverGuess(DriverCapture recorded, const Panel& panel, const Mode& mode) : panel_(&panel), mode_(&mode) {
        recorded.inputs.panel = &panel;
        recorded.inputs.mode = &mode;
        capture_ = cleaned(std::move(recorded));
    }

    [[nodiscard]] const DriverCapture& capture() const { return capture_; }

    /// Whether nothing speaks against it, but for at most so many start pulses that miss their windows.
    [[nodiscard]] bool fits(std::size_t most_misfits = 0) const {
        return !capture_.cleaning.too_brief && objection().empty() && start_misfits().size() <= most_misfits;
    }

    /// The first pin that does not do what the panel needs, or "".
    [[nodiscard]] std::string objection() const {
        using enum Role;
        for (const Role role :
             {hck1, hck2, vck, hst, vst, enable, precharge, field, rgt, dwn, mode1, mode2, mode3}) {
            if (trace(role) == nullptr || !panel_->has(role)) continue;
            if (std::string text = pin_objection(role); !text.empty()) return panel_->pin(role) + " " + text;
        }
        if (trace(hck1) != nullptr && trace(hck2) != nullptr && !clocks_are_inverse())
            return fmt::format("{} is not the inverse of {}", panel_->pin(hck2), panel_->pin(hck1));
        return "";
    }

    /// How each start pulse that misses its windows does so.
    [[nodiscard]] Words start_misfits() const {
        Words misfits;
        for (const Scanner& scanner : both_scanners) {
            const auto pulses = measure_start_pulses(capture_, scanner);
            if (pulses && !pulses->keep_windows())
                misfits.push_back(start_pulse_misfit(capture_, scanner, *pulses));
        }
        return misfits;
    }

    [[nodiscard]] double hck_error() const {
        return period_error(trace(Role::hck1) != nullptr ? Role::hck1 : Role::hck2);
    }

    /// By what fraction the measured period of a pin is off. 0 if the pin is absent.
    [[nodiscard]] double period_error(Role role) const {
        if (trace(role) == nullptr) return 0;
        const double expected_ns = period_ns(role);
        const std::vector<double> periods = periods_ns(role);
        // Pauses lengthen some periods. A pulse's then lie far off, but the means of HCK do not.
        const InRange near =
            in_range(periods, (1 - period_slack) * expected_ns, (1 + period_slack) * expected_ns);
        return near.count == 0 ? 0
                               : std::abs((is_hck(role) ? median_of(periods) : near.mean) / expected_ns - 1);
    }

    /// Whether the pin's pulses have the width that the datasheet gives.
    [[nodiscard]] bool keeps_width(Role role, Interval interval) const {
        const Window* window = panel_->window(interval);
        const double slack_ns = capture_.tolerance_ns;
        return trace(role) != nullptr && window != nullptr &&
               in_range(widths_ns(role), window->min_ns - slack_ns, window->max_ns + slack_ns).share > 0.5;
    }

private:
    static bool is_hck(Role role) { return role == Role::hck1 || role == Role::hck2; }
    [[nodiscard]] const Trace* trace(Role role) const { return capture_.pin(role); }
    [[nodiscard]] double ns(double ticks) const { return capture_.inputs.ns_in(ticks); }
    [[nodiscard]] double line_ns() const { return 1e9 / mode_->line_rate_hz; }

    [[nodiscard]] double period_ns(Role role) const {
        return 1e9 * expected_period_seconds(*panel_, *mode_, role).value_or(0);
    }

    /// From the middle of the capture. Those of HCK are means, because a sample is a large part of one.
    [[nodiscard]] std::vector<double> periods_ns(Role role) const {
        constexpr std::size_t most = 4096;
        const std::vector<Tick>& edges = trace(role)->edges;
        constexpr std::size_t hck_periods = 16;
        const std::size_t averaged = is_hck(role) && edges.size() > 4 * hck_periods ? hck_periods : 1;
        std::vector<double> periods;
        for (std::size_t i = (edges.size() - std::min(edges.size(), most)) / 2;
             i + 2 * averaged < edges.size() && periods.size() < most; ++i)
            periods.push_back(ns(static_cast<double>(edges[i + 2 * averaged] - edges[i])) /
                              static_cast<double>(averaged));
        return periods;
    }

    [[nodiscard]] std::vector<double> widths_ns(Role role) const {
        return capture_.pulse_widths_ns(*trace(role));
    }

    /// Empty for a clock.
    [[nodiscard]] std::optional<Window> width_window(Role role) const {
        for (const Scanner& scanner : both_scanners) {
            if (role != scanner.pulse) continue;
            const Window& setup = panel_->windows.at(scanner.setup);
            const Window& hold = panel_->windows.at(scanner.hold);
            const double half_ns = half_period_ns(capture_.inputs, scanner);
            // It may end at edge 0 already, or after edge 1.
            return Window{"", std::max(setup.min_ns, setup.typical_ns / 2),
                          setup.typical_ns + half_ns + hold.typical_ns,
                          setup.max_ns + half_ns + std::max(hold.max_ns, -hold.min_ns)};
        }
        const Window* window = role == Role::enable      ? panel_->window(Interval::enable_width)
                               : role == Role::precharge ? panel_->window(Interval::precharge_width)
                               : role == Role::field     ? panel_->window(Interval::field_width)
                                                         : nullptr;
        return window != nullptr ? std::optional(*window) : std::nullopt;
    }

    [[nodiscard]] std::string static_objection(Role role) const {
        const Trace& pin = *trace(role);
        if (!pin.edges.empty()) return "changes, but must be steady";
        const bool allowed =
            role >= Role::mode1
                ? pin.starts_high == mode_->mode_pins.at(index_of(role) - index_of(Role::mode1))
                : pin.starts_high ||
                      mode_->start_rules.at(index_of(role == Role::rgt ? Direction::left : Direction::up));
        return allowed ? "" : fmt::format("is {}, but must not be", level_word(pin.starts_high));
    }

    [[nodiscard]] std::string pin_objection(Role role) const {
        using enum Role;
        if (role == rgt || role >= dwn) return static_objection(role);
        const Trace& pin = *trace(role);
        const std::optional<Window> width = width_window(role);
        const std::vector<double> periods = periods_ns(role);
        const bool drops_lines_only = role == enable && !width;
        const bool wide_only = role == field && (!panel_->field_pulse || panel_->field_pulse->wide_only);
        if (pin.edges.empty() && (drops_lines_only || wide_only)) {
            const bool active =
                pin.starts_high == (role == enable ? panel_->enable_pulse_high : panel_->field_pulse_high);
            return active ? fmt::format("stays {}, the level of its pulse", level_word(pin.starts_high)) : "";
        }
        if (drops_lines_only) {
            constexpr double least_period_lines = 1.5;  // at most every second line is dropped
            if (periods.empty() || median_of(periods) > least_period_lines * line_ns()) return "";
            return fmt::format("repeats every {}, but should pulse on dropped lines only",
                               format_ns(median_of(periods)));
        }

        const double expected_ns = period_ns(role);
        const double slack = is_hck(role) ? panel_->hck_tolerance + hck_slack : panel_->raster_tolerance;
        const double rest_ns = ns(std::max(pin.longest_run_ticks(true), pin.longest_run_ticks(false)));
        if (periods.empty() && rest_ns > (1 + slack) * expected_ns)
            return fmt::format("does not change for {}, but should repeat every {}", format_ns(rest_ns),
                               format_ns(expected_ns));
        const double slack_ns = slack * expected_ns + (is_hck(role) ? 0 : capture_.tolerance_ns);
        if (!periods.empty() &&
            in_range(periods, expected_ns - slack_ns, expected_ns + slack_ns).share < least_fitting_share)
            return fmt::format("repeats every {}, not every {}", format_ns(median_of(periods)),
                               format_ns(expected_ns));

        if (!width) return "";
        const std::vector<double> widths = widths_ns(role);
        if (widths.empty() || in_range(widths, (1 - width_slack) * width->min_ns - capture_.tolerance_ns,
                                       (1 + width_slack) * width->max_ns + capture_.tolerance_ns)
                                      .share >= least_fitting_share)
            return "";
        return fmt::format("has pulses of {}, not of about {}", format_ns(median_of(widths)),
                           format_ns(width->typical_ns));
    }

    [[nodiscard]] bool clocks_are_inverse() const {
        const Trace& first = *trace(Role::hck1);
        const Trace& second = *trace(Role::hck2);
        constexpr std::size_t stride = 101;  // odd, so that both levels are tried
        int votes = 0;
        for (std::size_t i = 0; i + 1 < first.edges.size(); i += stride) {
            const Tick middle = (first.edges[i] + first.edges[i + 1]) / 2;
            votes += second.is_high_at(middle) != first.rises_at(i) ? 1 : -1;
        }
        return votes >= 0;
    }

    DriverCapture capture_;
    const Panel* panel_;
    const Mode* mode_;
};

std::string length_advice(const Mode& mode) {
    constexpr double advised_fields = 2.1;
    return fmt::format("a field of {} takes {}. Capture two fields, {} or more", mode.name,
                       format_time(mode.field_seconds()),
                       format_time(std::ceil(advised_fields * 1000 * mode.field_seconds()) / 1000));
}

/// For a capture that is refused: the pulses whose polarity is plain all the same.
std::string plain_polarities(const DriverCapture& capture) {
    using enum Role;
    constexpr double most_pulse_share = 0.25;
    Words polarities;
    for (const Role role : {hst, vst, enable, precharge, field}) {
        const Trace* pin = capture.pin(role);
        if (pin == nullptr || pin->whole_pulses().empty()) continue;
        const double high_share = pin->high_share({0, pin->end});
        if ((pin->pulses_high() ? high_share : 1 - high_share) < most_pulse_share)
            polarities.push_back(level_word(pin->pulses_high()) + " on " + capture.inputs.panel->pin(role));
    }
    return polarities.empty() ? ""
                              : fmt::format("If the probes are right, the pulses are {}.", join(polarities));
}

/// The user's panel, and the other built-in ones.
std::vector<Panel> candidate_panels(const Panel& given) {
    std::vector<Panel> panels{given};
    for (const std::string& name : builtin_panel_names()) {
        if (name != given.model) panels.push_back(load_panel(name));
    }
    return panels;
}

/// What would remove every objection, as a sentence for the user; "" if nothing would.
std::string likely_mistake(const DriverCapture& capture, const DriverGuess& stated,
                           std::size_t most_misfits) {
    const Panel& given = *capture.inputs.panel;
    for (std::size_t a = 0; a < role_count; ++a) {
        for (std::size_t b = a + 1; b < role_count; ++b) {
            if (capture.pin(static_cast<Role>(a)) == nullptr || capture.pin(static_cast<Role>(b)) == nullptr)
                continue;
            DriverCapture swapped = capture;
            std::swap(swapped.logic.at(a), swapped.logic.at(b));
            if (!DriverGuess(std::move(swapped), given, *capture.inputs.mode).fits(most_misfits)) continue;
            return fmt::format("The channels of {} and {} seem to be swapped; correct --map or the probes",
                               given.logic_pins.at(a), given.logic_pins.at(b));
        }
    }
    for (const Panel& panel : candidate_panels(given)) {
        Words modes;
        for (const Mode& mode : panel.modes) {
            const DriverGuess guess(capture, panel, mode);
            // A faulty pin may suit another panel by chance, and HCK then speaks against that one.
            if (guess.hck_error() > std::max(suspect_hck_error, much_nearer * stated.hck_error())) continue;
            if (guess.fits(most_misfits)) modes.push_back(mode.name);
        }
        if (modes.empty()) continue;
        if (panel.model == given.model) return "It fits another mode; give -m " + join(modes, " or -m ");
        return fmt::format("It looks like a capture of another panel, the {} in {}; check -p and -m",
                           panel.name, join(modes, " or "));
    }
    return "";
}

/// Two panels' limits can overlap, and so can two modes', if the pins that tell them apart are absent.
void refuse_nearer_guess(const DriverCapture& capture, const DriverGuess& stated, const std::string& name) {
    using enum Role;
    const Panel& given = *capture.inputs.panel;
    const Mode& given_mode = *capture.inputs.mode;
    // A start pulse that misses the windows of its own panel may keep another's, so it has no say here.
    const auto is_much_nearer = [&](const DriverGuess& guess, Role role, double least_error) {
        return stated.period_error(role) > least_error &&
               guess.period_error(role) < stated.period_error(role) / much_nearer &&
               guess.fits(both_scanners.size());
    };
    const Role clock = capture.pin(hck1) != nullptr ? hck1 : hck2;
    if (stated.hck_error() > suspect_hck_error && !stated.keeps_width(precharge, Interval::precharge_width)) {
        for (const Panel& panel : candidate_panels(given)) {
            for (const Mode& mode : panel.modes) {
                if (!is_much_nearer({capture, panel, mode}, clock, suspect_hck_error)) continue;
                fail(
                    "{} looks like a capture of another panel: its HCK is that of the {}. Check -p, or "
                    "capture {} too, which tells the two apart",
                    name, panel.name, given.pin(precharge));
            }
        }
    }
    // The mode matters only where it has start pulses of its own, and a whole field has shown it already.
    if (!given_mode.start_rule(Direction::right).key.starts_with("modes.") ||
        (capture.pin(vst) != nullptr && stated.capture().pin(vst)->edges.size() > 2))
        return;
    for (const Mode& mode : given.modes) {
        if (!is_much_nearer({capture, given, mode}, capture.pin(hst) != nullptr ? hst : vck,
                            suspect_line_error))
            continue;
        fail(
            "{} looks like a capture of another mode: its line rate is that of {}. Check -m, or capture two "
            "whole fields with {}, which tell the modes apart",
            name, mode.name, given.pin(vst));
    }
}

}  // namespace

DriverCapture fitting_driver(const DriverCapture& recorded, const std::string& name) {
    const Panel& panel = *recorded.inputs.panel;
    const Mode& mode = *recorded.inputs.mode;
    if (const double seconds = recorded.seconds(static_cast<double>(recorded.end));
        seconds < recorded.least_seconds())
        fail("{} is too short: it lasts {}, and {}", name, format_time(seconds), length_advice(mode));
    const DriverGuess stated(recorded, panel, mode);
    const DriverCapture& capture = stated.capture();
    std::string mistake = stated.fits() ? "" : likely_mistake(recorded, stated, 0);
    // The user's mistake may come on top of a driver that misses a window.
    if (mistake.empty() && !stated.fits(both_scanners.size()))
        mistake = likely_mistake(recorded, stated, both_scanners.size());
    const std::string objection = stated.objection();
    const auto refuse = [&](const std::string& reason, const std::string& remedy,
                            const std::string& more = "") {
        Words sentences{remedy + ".", describe_cleaning(capture), more};
        std::erase(sentences, "");
        fail("{} does not fit the {} in {}: {}. {}", name, panel.name, mode.name, reason,
             join(sentences, " "));
    };
    const std::string brevity = fmt::format("all its pins run steadily for only {}",
                                            format_time(capture.seconds(capture.cleaning.steady.ticks())));
    if (!mistake.empty())
        refuse(!objection.empty()           ? objection
               : capture.cleaning.too_brief ? brevity
                                            : stated.start_misfits().front(),
               mistake);
    // With a pin that never runs, the cause is no power-on.
    if (capture.cleaning.too_brief && (objection.empty() || capture.cleaning.steady.ticks() > 0)) {
        refuse(
            objection.empty() ? brevity : objection + ", and " + brevity,
            fmt::format("If it has a power-on or a power-off, the time between is too short: {}. Otherwise "
                        "check -p, -m, --map and the probes",
                        length_advice(mode)));
    }
    if (!objection.empty()) {
        refuse(objection,
               "It may be a capture of another panel, or have swapped channels, a loose probe or noise; "
               "check -p, -m, --map and the probes",
               plain_polarities(capture));
    }
    refuse_nearer_guess(recorded, stated, name);
    return capture;
}

}  // namespace paneldrive
