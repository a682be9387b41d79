#include "view/timing_diagram.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/quantity.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {
namespace {

constexpr double page_width = 1200;
constexpr double plot_left = 90;
constexpr double plot_right = page_width - 60;
constexpr double logic_height = 24;
constexpr double analog_height = 52;
constexpr double mark_height = 19;
constexpr double letter_width = 7;  ///< a generous mean, in a font of 12 pixels

std::string escape_xml(std::string text) {
    // A file name need not be UTF-8, and XML has no way to write other bytes or control characters.
    text = without_controls(as_utf8(text));
    return replace_all(replace_all(replace_all(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
}

std::string svg_text(double x, double y, std::string_view style, const std::string& text) {
    return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" class=\"{}\">{}</text>\n", x, y, style,
                       escape_xml(text));
}

std::string svg_line(double x1, double y1, double x2, double y2, std::string_view style) {
    return fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" class=\"{}\"/>\n", x1, y1, x2, y2, style);
}

/// A trace keeps this height from `x` until its next step.
struct TraceStep {
    double x = 0;
    double y = 0;
};

/// Steps that fall into the same half pixel become one vertical stroke over their range.
std::string staircase_path(const std::vector<TraceStep>& steps) {
    if (steps.empty()) return "";
    const auto column_of = [](const TraceStep& step) { return std::round(2 * step.x) / 2; };
    double y = steps[0].y;
    std::string path = fmt::format("M{:.1f} {:.1f}", steps[0].x, y);
    for (auto step = steps.begin(); step != steps.end();) {
        const double column = column_of(*step);
        double top = y;
        double bottom = y;
        for (; step != steps.end() && column_of(*step) == column; ++step) {
            y = step->y;
            top = std::min(top, y);
            bottom = std::max(bottom, y);
        }
        if (top < bottom) path += fmt::format("H{:.1f}V{:.1f}V{:.1f}V{:.1f}", column, top, bottom, y);
    }
    return fmt::format("{}H{:.1f}", path, plot_right);
}

class StripPainter {
public:
    StripPainter(const Diagram& diagram, const DiagramStrip& strip, double top)
        : diagram_(diagram), inputs_(diagram.inputs), strip_(strip), top_(top + 44), y_(top_) {
        front_ = svg_text(plot_left, top + 20, "caption", strip.caption);
        const Panel& panel = *inputs_.panel;
        for (std::size_t i = 0; i < role_count; ++i) {
            if (inputs_.pins.has(static_cast<Role>(i))) add_logic(static_cast<Role>(i));
        }
        for (std::size_t pin = 0; pin < panel.analog_pins().size(); ++pin) {
            if (inputs_.pins.has_analog(pin)) add_analog(pin);
        }
        add_axis();
        add_intervals();
    }

    [[nodiscard]] std::string svg() const { return back_ + front_; }
    [[nodiscard]] double bottom() const { return y_; }

private:
    [[nodiscard]] double x_of(double tick) const {
        return plot_left + (plot_right - plot_left) * (tick - static_cast<double>(strip_.from)) /
                               static_cast<double>(strip_.to - strip_.from);
    }
    [[nodiscard]] double x_of(Tick tick) const { return x_of(static_cast<double>(tick)); }

    template <typename Height>
    void add_trace(const std::string& pin, double label_y, std::string_view colour, const Height& height) {
        std::vector<TraceStep> steps;
        for (const PinBlock& block : diagram_.blocks) {
            for (std::size_t i = 0; i < block.size() && block.tick(i) <= strip_.to; ++i) {
                if (block.tick(i) <= strip_.from) steps.clear();
                const TraceStep step{x_of(std::max(block.tick(i), strip_.from)), height(block, i)};
                if (steps.empty() || step.y != steps.back().y) steps.push_back(step);
            }
        }
        front_ += svg_text(plot_left - 8, label_y, "pin", pin);
        front_ += fmt::format("<path d=\"{}\" class=\"trace\" fill=\"none\" stroke=\"{}\"/>\n",
                              staircase_path(steps), colour);
    }

    void add_logic(Role role) {
        const double top = y_;
        add_trace(inputs_.panel->pin(role), top + 12, "#1f2933", [&](const PinBlock& block, std::size_t i) {
            return top + ((block.logic[i] & bit_of(role)) != 0 ? 0 : logic_height - 9);
        });
        y_ += logic_height;
    }

    void add_analog(std::size_t pin) {
        const Panel& panel = *inputs_.panel;
        const double top = y_;
        const auto y_of = [&](double volts) {
            const double part = (panel.max_volts - volts) / (panel.max_volts - panel.min_volts);
            return top + (analog_height - 8) * (part >= -0.1 ? std::min(part, 1.1) : -0.1);
        };
        const double centre = panel.centre.typical_volts;
        back_ += svg_line(plot_left, y_of(centre), plot_right, y_of(centre), "centre");
        for (const double volts : {centre - panel.black_volts, centre, centre + panel.black_volts}) {
            front_ += svg_text(plot_right + 6, y_of(volts) + 3 + (volts - centre) / 2, "scale",
                               fmt::format("{:.1f} V", volts));
        }
        const std::array colours{"#c62828", "#2e7d32", "#1565c0"};
        const char* colour = pin >= panel.video_pins.size() ? "#8d6e00"
                             : panel.colour                 ? colours.at(pin)
                                                            : "#455a64";
        add_trace(panel.analog_pins()[pin], y_of(centre) + 4, colour,
                  [&](const PinBlock& block, std::size_t i) { return y_of(block.volts[pin][i]); });
        y_ += analog_height;
    }

    void add_axis() {
        const double span_ns = inputs_.ns_in(strip_.to - strip_.from);
        double step_ns = std::pow(10, std::floor(std::log10(span_ns / 8)));
        step_ns *= span_ns / step_ns > 40 ? 5 : span_ns / step_ns > 16 ? 2 : 1;
        const auto first = std::llround(std::ceil(inputs_.ns_in(strip_.from - strip_.origin) / step_ns));
        for (auto step = first;; ++step) {
            const double ns = static_cast<double>(step) * step_ns;
            const double x = x_of(static_cast<double>(strip_.origin) + inputs_.ticks_in(ns));
            if (x > plot_right) break;
            back_ += svg_line(x, top_ - 4, x, y_, "grid") +
                     svg_text(x, y_ + 12, "time", step == 0 ? "0" : format_time(ns / 1e9));
        }
        double free_from = 0;
        for (const auto& [tick, label] : diagram_.line_marks) {
            if (tick < strip_.from || tick > strip_.to || x_of(tick) < free_from) continue;
            front_ += svg_text(x_of(tick), top_ - 8, "time", label);
            free_from = x_of(tick) + letter_width * static_cast<double>(label.size());
        }
        y_ += 24;
    }

    /// The first of each symbol and every violation, each in the first lane that has room for it.
    void add_intervals() {
        constexpr double least_pixels = 12;
        constexpr std::size_t most_marks = 40;
        const double traces_bottom = y_ - 24;
        std::vector<double> lane_ends;
        std::set<std::string> marked;
        std::size_t marks = 0;
        for (const MeasuredInterval& interval : diagram_.intervals) {
            const auto [from, to] = std::minmax(interval.from, interval.to);
            const double left = x_of(from);
            const double right = x_of(to);
            const bool fine_enough =
                x_of(static_cast<double>(strip_.from) + inputs_.ticks_in(50)) - plot_left >= least_pixels / 2;
            if (from < strip_.from || to > strip_.to ||
                (right - left < least_pixels && !fine_enough && interval.inside))
                continue;
            if ((marked.contains(interval.symbol) && interval.inside) || marks == most_marks) continue;
            marked.insert(interval.symbol);
            ++marks;
            const std::string label = fmt::format(
                "{} {}{}", interval.symbol, format_time(inputs_.ns_in(interval.to - interval.from) / 1e9),
                interval.inside ? "" : " (outside its window)");
            const double label_width = letter_width * static_cast<double>(label.size());
            const double label_x =
                right + label_width < page_width - 8 ? right + 6 : std::max(left, label_width) - label_width;
            auto lane =
                std::ranges::find_if(lane_ends, [&](double end) { return end < std::min(left, label_x); });
            if (lane == lane_ends.end()) lane = lane_ends.insert(lane, 0);
            *lane = std::max(right, label_x + label_width) + 8;
            const double y = y_ + 6 + mark_height * static_cast<double>(lane - lane_ends.begin());
            const char* style = interval.inside ? "mark" : "fault";
            back_ += svg_line(left, top_, left, traces_bottom, "guide") +
                     svg_line(right, top_, right, traces_bottom, "guide");
            front_ += svg_line(left, y, right, y, style) + svg_line(left, y - 5, left, y + 5, style) +
                      svg_line(right, y - 5, right, y + 5, style);
            front_ += svg_text(label_x, y + 4, interval.inside ? "note" : "alarm", label);
        }
        y_ += mark_height * static_cast<double>(lane_ends.size());
    }

    const Diagram& diagram_;
    const PanelInputs& inputs_;
    const DiagramStrip& strip_;
    double top_;
    double y_;
    std::string back_;
    std::string front_;
};

}  // namespace

std::string draw_diagram(const Diagram& diagram) {
    std::string body = svg_text(plot_left, 26, "title", diagram.title);
    double height = 34;
    for (const DiagramStrip& strip : diagram.strips) {
        const StripPainter painter(diagram, strip, height);
        body += painter.svg();
        height = painter.bottom() + 6;
    }
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" font-family="sans-serif" font-size="12">
<title>{2}</title>
<style>
text {{ fill: #1f2933 }}
.title {{ font-size: 16px; font-weight: bold }} .caption {{ font-size: 13px; font-weight: bold }}
.pin {{ text-anchor: end }} .time {{ text-anchor: middle; font-size: 11px; fill: #52606d }} .scale {{ font-size: 10px; fill: #52606d }}
.grid {{ stroke: #e4e7eb }} .centre {{ stroke: #9aa5b1; stroke-dasharray: 2 4 }} .guide {{ stroke: #b39ddb; stroke-dasharray: 3 3 }}
.mark {{ stroke: #5e35b1; stroke-width: 1.5 }} .note {{ fill: #5e35b1 }} .fault {{ stroke: #d50000; stroke-width: 2 }} .alarm {{ fill: #d50000; font-weight: bold }}
</style>
<rect width="100%" height="100%" fill="white"/>
{3}</svg>
)",
                       page_width, height + 6, escape_xml(diagram.title), body);
}

}  // namespace paneldrive
