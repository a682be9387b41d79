#include "output/dots/dots_timing.hpp"

#include <algorithm>
#include <bit>

#include "core/base/error.hpp"
#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

/// The top bit of a line's or an event's 16-bit word.
constexpr std::size_t flag_bit = 0x8000;

class PayloadWriter {
public:
    void number(std::size_t value, std::size_t size_bytes, std::string_view what) {
        require_below(value, std::size_t{1} << (8 * size_bytes), what);
        bytes += little_endian({{value, size_bytes}});
    }
    void flagged(std::size_t value, bool flag, std::string_view what) {
        require_below(value, flag_bit, what);
        number(value | (flag ? flag_bit : 0), 2, what);
    }
    void bits(const StateBits& state) { bytes.append(state.begin(), state.end()); }

    std::string bytes;

private:
    static void require_below(std::size_t value, std::size_t limit, std::string_view what) {
        if (value >= limit)
            fail("the dots format cannot hold {} {}, only {}; use -f raw", value, what, limit - 1);
    }
};

class PayloadReader {
public:
    explicit PayloadReader(std::string_view bytes) : bytes_(bytes) {}

    std::size_t number(std::size_t size_bytes) { return from_little_endian(take(size_bytes)); }
    StateBits bits(std::size_t size_bytes) {
        const std::string_view taken = take(size_bytes);
        return {taken.begin(), taken.end()};
    }
    [[nodiscard]] bool at_end() const { return bytes_.empty(); }

private:
    std::string_view take(std::size_t count) {
        if (count > bytes_.size()) fail("its timing is shorter than its own counts say");
        const std::string_view taken = bytes_.substr(0, count);
        bytes_.remove_prefix(count);
        return taken;
    }

    std::string_view bytes_;
};

void require_of_timing(bool holds, std::string_view fault) {
    if (!holds) fail("its timing has {}", fault);
}

DotsChannel read_dots_channel(PayloadReader& in) {
    DotsChannel channel{
        .word_bytes = in.number(1), .has_dots = in.number(1) != 0, .delay_samples = in.number(2)};
    require_of_timing(std::has_single_bit(channel.word_bytes) && channel.word_bytes <= sizeof(double),
                      "a channel that is not 1, 2, 4 or 8 bytes wide");
    for (std::uint64_t& level : channel.levels) level = in.number(channel.word_bytes);
    return channel;
}

void require_consistent(const DotsTiming& timing) {
    require_of_timing(timing.record_bytes() > 0 && timing.logic_word_bytes <= 2, "no possible record");
    require_of_timing(timing.echo_samples > 0, "an echo of no samples");
    require_of_timing(timing.rows() > 0, "no rows");
    require_of_timing(!timing.events.empty() && timing.events.back().ends_line, "a line without an end");
    for (const std::size_t offset : timing.logic_offsets)
        require_of_timing(offset < timing.record_bytes(), "a logic byte outside the record");
    for (const DotsLine& line : timing.lines)
        require_of_timing(line.first_event < timing.events.size(), "a line without events");
    for (const DotsEvent& event : timing.events)
        require_of_timing(event.samples > 0, "an event of no samples");
}

}  // namespace

std::size_t DotsTiming::record_bytes() const {
    std::size_t bytes = logic_word_bytes;
    for (const DotsChannel& channel : channels) bytes += channel.word_bytes;
    return bytes;
}

std::size_t DotsTiming::step_bytes() const {
    std::size_t bytes = 0;
    for (const DotsChannel& channel : channels) bytes += channel.has_dots ? channel.word_bytes : 0;
    return bytes;
}

std::int64_t DotsTiming::rows() const {
    return std::ranges::count(lines, true, &DotsLine::has_row);
}

std::int64_t DotsTiming::pair_samples() const {
    std::vector<std::size_t> to_line_end(events.size() + 1);
    for (std::size_t i = events.size(); i-- > 0;)
        to_line_end[i] = events[i].samples + (events[i].ends_line ? 0 : to_line_end[i + 1]);
    std::size_t samples = 0;
    for (const DotsLine& line : lines) samples += to_line_end[line.first_event];
    return static_cast<std::int64_t>(samples);
}

std::string dots_timing_payload(const DotsTiming& timing) {
    PayloadWriter out;
    out.number(timing.player_clocks, 1, "clocks in a sample");
    out.number(timing.channels.size(), 1, "channels");
    out.number(timing.logic_offsets.size(), 1, "bytes of logic pins");
    out.number(timing.logic_word_bytes, 1, "bytes in the logic word");
    out.number(timing.echo_samples, 2, "samples in half a period of HCK");
    out.number(timing.row_steps, 2, "codes of a pin in a row");
    out.number(timing.lines.size(), 2, "lines in a pair of fields");
    out.number(timing.events.size(), 2, "timing events");
    for (const DotsChannel& channel : timing.channels) {
        out.number(channel.word_bytes, 1, "bytes in a code");
        out.number(channel.has_dots ? 1 : 0, 1, "");
        out.number(channel.delay_samples, 2, "samples of skew");
        for (const std::uint64_t level : channel.levels)
            out.bytes += little_endian({{level, channel.word_bytes}});
    }
    for (const std::size_t offset : timing.logic_offsets) out.number(offset, 2, "bytes in a record");
    out.bits(timing.first_state);
    out.bits(timing.echo_mask);
    for (const DotsLine& line : timing.lines) out.flagged(line.first_event, line.has_row, "timing events");
    for (const DotsEvent& event : timing.events) {
        out.flagged(event.samples, event.ends_line, "samples in an event");
        out.bits(event.change);
    }
    return std::move(out.bytes);
}

DotsTiming parse_dots_timing(std::string_view payload) {
    PayloadReader in(payload);
    DotsTiming timing{.player_clocks = static_cast<int>(in.number(1))};
    timing.channels.resize(in.number(1));
    timing.logic_offsets.resize(in.number(1));
    timing.logic_word_bytes = in.number(1);
    timing.echo_samples = in.number(2);
    timing.row_steps = in.number(2);
    timing.lines.resize(in.number(2));
    timing.events.resize(in.number(2));
    for (DotsChannel& channel : timing.channels) channel = read_dots_channel(in);
    for (std::size_t& offset : timing.logic_offsets) offset = in.number(2);
    timing.first_state = in.bits(timing.state_bytes());
    timing.echo_mask = in.bits(timing.state_bytes());
    for (DotsLine& line : timing.lines) {
        const std::size_t word = in.number(2);
        line = {.first_event = word % flag_bit, .has_row = word >= flag_bit};
    }
    for (DotsEvent& event : timing.events) {
        const std::size_t word = in.number(2);
        event = {.samples = word % flag_bit,
                 .ends_line = word >= flag_bit,
                 .change = in.bits(timing.state_bytes())};
    }
    require_of_timing(in.at_end(), "bytes after its last event");
    require_consistent(timing);
    return timing;
}

}  // namespace paneldrive
