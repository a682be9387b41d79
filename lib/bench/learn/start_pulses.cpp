#include "bench/learn/start_pulses.hpp"

namespace paneldrive {

std::optional<StartPulses> measure_start_pulses(const DriverCapture& capture, const PinTraces& pins,
                                                const Panel& panel, const Scanner& scanner) {
    const bool inverse = scanner.clock == Role::hck1 && pins[index_of(Role::hck1)] == nullptr;
    const Trace* clock = pins.at(index_of(inverse ? Role::hck2 : scanner.clock));
    const Trace* pulses = pins.at(index_of(scanner.pulse));
    if (clock == nullptr || pulses == nullptr) return std::nullopt;
    const std::vector<Tick>& edges = clock->edges;
    const Window& setup = panel.windows.at(scanner.setup);
    const Window& hold = panel.windows.at(scanner.hold);
    const auto ns = [&](Tick from, Tick to) { return capture.inputs.ns_in(static_cast<double>(to - from)); };
    const auto inside = [&](const Window& window, double time_ns) {
        return time_ns >= window.min_ns - capture.tolerance_ns &&
               time_ns <= window.max_ns + capture.tolerance_ns;
    };

    StartPulses found;
    std::array<FittingPulses, 2> by_direction{FittingPulses{.rising = false}, FittingPulses{.rising = true}};
    std::vector<double> leads_ns;
    for (const TickSpan& pulse : pulses->whole_pulses()) {
        const std::size_t next = clock->edge_from(pulse.start);
        // A driver may stop the clock in blanking.
        if (next + 1 >= edges.size() || edges[next] > pulse.end) continue;
        leads_ns.push_back(ns(pulse.start, edges[next]));
        std::array<bool, 2> counted{};
        for (std::size_t i = next - std::min<std::size_t>(next, 1); i <= next + 1 && i + 1 < edges.size();
             ++i) {
            const std::size_t direction = clock->rises_at(i) != inverse ? 1 : 0;
            const double setup_ns = ns(pulse.start, edges[i]);
            const double hold_ns = ns(edges[i + 1], pulse.end);
            if (!inside(setup, setup_ns) || !inside(hold, hold_ns) || counted.at(direction)) continue;
            counted.at(direction) = true;
            FittingPulses& fitting = by_direction.at(direction);
            ++fitting.count;
            const auto count = static_cast<double>(fitting.count);
            fitting.setup_ns += (setup_ns - fitting.setup_ns) / count;
            fitting.hold_ns += (hold_ns - fitting.hold_ns) / count;
        }
    }
    found.count = leads_ns.size();
    found.lead_ns = median_of(leads_ns);
    const std::size_t best = by_direction[1].count >= by_direction[0].count ? 1 : 0;
    found.best = by_direction.at(best);
    found.other = by_direction.at(1 - best);
    return found;
}

}  // namespace paneldrive
