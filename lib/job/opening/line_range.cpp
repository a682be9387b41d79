#include "job/opening/line_range.hpp"

#include <algorithm>
#include <charconv>

#include "core/base/error.hpp"

namespace paneldrive {

LineRange parse_lines(const std::string& text, const PanelInputs& inputs) {
    constexpr int most_plotted_lines = 100;
    if (text.empty()) return {};
    if (same_word(text, "start")) {
        const Window* pulse = inputs.panel->window(Interval::field_width);
        const double pulse_lines =
            pulse != nullptr ? inputs.ticks_in(pulse->typical_ns) / inputs.line_ticks() : 0;
        return {-std::min(static_cast<int>(pulse_lines) + 5, most_plotted_lines), inputs.panel->row_lead + 2,
                true};
    }
    LineRange range;
    const char* const end = text.data() + text.size();
    auto parsed = std::from_chars(text.data(), end, range.first);
    range.last = range.first;
    const std::string_view rest(parsed.ptr, end);
    const std::size_t separator = rest.starts_with("..")                           ? 2
                                  : rest.starts_with('-') || rest.starts_with(':') ? 1
                                                                                   : 0;
    if (parsed.ec == std::errc{} && separator > 0)
        parsed = std::from_chars(parsed.ptr + separator, end, range.last);
    const int field_lines = std::ranges::max(inputs.mode->field_lines);
    if (parsed.ec != std::errc{} || parsed.ptr != end || range.first < -most_plotted_lines ||
        range.last < range.first || range.last >= field_lines ||
        range.last - range.first >= most_plotted_lines) {
        fail<UsageError>(
            "--lines '{}' must be the word start, one line, or a range of up to {} lines such as 10-12; the "
            "lines must be below {}",
            text, most_plotted_lines, field_lines);
    }
    return range;
}

}  // namespace paneldrive
