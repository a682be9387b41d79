#include "bench/learn/trace.hpp"

#include <algorithm>

namespace paneldrive {

std::size_t Trace::edge_from(Tick time) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(edges, time) - edges.begin());
}

std::vector<TickSpan> Trace::whole_runs(bool high) const {
    std::vector<TickSpan> runs;
    for (std::size_t i = rises_at(0) == high ? 0 : 1; i + 1 < edges.size(); i += 2)
        runs.push_back({edges[i], edges[i + 1]});
    return runs;
}

double Trace::longest_run_ticks(bool high) const {
    double longest = 0;
    for (std::size_t i = starts_high == high ? 0 : 1; i <= edges.size(); i += 2)
        longest = std::max(longest, run_before(i).ticks());
    return longest;
}

double Trace::high_share(TickSpan span) const {
    Tick high = 0;
    Tick from = span.start;
    for (std::size_t i = edge_from(span.start); from < span.end; ++i) {
        const Tick to = i < edges.size() ? std::min(edges[i], span.end) : span.end;
        if (!rises_at(i)) high += to - from;
        from = to;
    }
    return static_cast<double>(high) / std::max(1.0, span.ticks());
}

bool Trace::pulses_high() const {
    const auto usual_ticks = [&](bool high) {
        std::vector<double> ticks;
        for (const TickSpan& run : whole_runs(high)) ticks.push_back(run.ticks());
        return ticks.empty() ? longest_run_ticks(high) : median_of(ticks);
    };
    const double high = usual_ticks(true);
    const double low = usual_ticks(false);
    // A pulse on every second line is as long as its pause, but the pin rests in blanking.
    constexpr double clear_ratio = 1.5;  // halfway from alike to twice as long
    return std::max(high, low) > clear_ratio * std::min(high, low) ? high < low : high_share({0, end}) < 0.5;
}

Trace Trace::part(TickSpan span) const {
    Trace inside{is_high_at(span.start), {}, span.end - span.start};
    for (std::size_t i = edge_from(span.start + 1); i < edges.size() && edges[i] < span.end; ++i)
        inside.edges.push_back(edges[i] - span.start);
    return inside;
}

Trace Trace::without_glitches(BurstLimits limits) const {
    Trace clean{starts_high, {}, end};
    std::size_t first = 0;  // of the burst
    for (std::size_t next = 1; next <= edges.size(); ++next) {
        const bool has_changed = (next - first) % 2 == 1;
        if (next < edges.size() && run_before(next).ticks() <= limits.glitch_ticks &&
            !(has_changed && static_cast<double>(edges[next] - edges[first]) >= limits.settled_ticks))
            continue;
        if (has_changed) clean.edges.push_back(edges[first]);
        first = next;
    }
    return clean;
}

InRange in_range(const std::vector<double>& values, double least, double most) {
    InRange found;
    double sum = 0;
    for (const double value : values) {
        if (value < least || value > most) continue;
        ++found.count;
        sum += value;
    }
    if (found.count == 0) return found;
    found.share = static_cast<double>(found.count) / static_cast<double>(values.size());
    found.mean = sum / static_cast<double>(found.count);
    return found;
}

InRange near_median(const std::vector<double>& values, double tolerance) {
    const double median = median_of(values);
    return in_range(values, median - tolerance, median + tolerance);
}

}  // namespace paneldrive
