// Each kind of line becomes a state for every sample, and then the changes from one state to the next. A line
// of one polarity has the same changes as a line of the other, so they share their events. A clock's edges
// are predicted from those half a period before, so only its first and its last edge are events.

#include "output/dots/dots_timing.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

class DotsTimingBuilder {
public:
    DotsTimingBuilder(const Layout& layout, const BlackPair& pair)
        : pair_(pair), logic_bits_(layout.record_bytes()), levels_(layout.analog.size()) {
        for (std::size_t i = 0; i < layout.analog.size(); ++i) {
            timing_.channels.push_back({.word_bytes = bytes_of(layout.analog[i].type),
                                        .has_dots = pair.delay_samples[i].has_value(),
                                        .delay_samples = pair.delay_samples[i].value_or(0)});
            for (const LogicLine& line : layout.analog[i].logic)
                logic_bits_[layout.offset_bytes(i) + line.bit / 8] |= 1U << (line.bit % 8);
        }
        const std::size_t logic_word = layout.offset_bytes(layout.analog.size());
        timing_.logic_word_bytes = logic_bits_.size() - logic_word;
        for (std::size_t offset = 0; offset < logic_bits_.size(); ++offset) {
            if (offset >= logic_word) logic_bits_[offset] = 0xFF;
            if (logic_bits_[offset] != 0) timing_.logic_offsets.push_back(offset);
        }
        timing_.echo_samples = pair.half_period_samples;
        for (const auto& step : pair.step_of_sample) timing_.row_steps = step ? *step + 1 : timing_.row_steps;
    }

    DotsTiming build() {
        // A line's first change depends on the line before it, so that is a part of its kind.
        std::map<std::tuple<const std::byte*, const std::byte*, std::optional<std::size_t>>, std::size_t>
            kinds;
        std::vector<StateBits> changes_of_kind;
        std::vector<std::size_t> kind_of_line;
        const BlackLine* before = &pair_.lines.back();
        timing_.first_state = last_state(*before);
        for (const BlackLine& line : pair_.lines) {
            const auto [kind, is_new] = kinds.try_emplace(
                {before->records.data(), line.records.data(), line.row_start}, kinds.size());
            if (is_new) changes_of_kind.push_back(changes_in(line, last_state(*before)));
            kind_of_line.push_back(kind->second);
            before = &line;
        }
        timing_.echo_mask = choose_echo_mask(changes_of_kind);
        std::vector<std::size_t> first_event_of_kind;
        first_event_of_kind.reserve(changes_of_kind.size());
        for (const StateBits& changes : changes_of_kind)
            first_event_of_kind.push_back(store(events_of(changes)));
        for (std::size_t i = 0; i < pair_.lines.size(); ++i) {
            timing_.lines.push_back({.first_event = first_event_of_kind[kind_of_line[i]],
                                     .has_row = pair_.lines[i].row_start.has_value()});
        }
        return std::move(timing_);
    }

private:
    std::size_t number_of_level(std::size_t channel, std::uint64_t level) {
        std::vector<std::uint64_t>& known = levels_[channel];
        const std::size_t number = std::ranges::find(known, level) - known.begin();
        if (number < known.size()) return number;
        auto& stored = timing_.channels[channel].levels;
        if (number == stored.size())
            fail("the dots format cannot hold more than {} levels of a pin in blanking; use -f raw", number);
        known.push_back(level);
        stored.at(number) = level;
        return number;
    }

    /// Without its show and step bits.
    StateBits state_of(std::span<const std::byte> record) {
        StateBits state(timing_.control_bytes());
        std::size_t offset = 0;
        for (std::size_t channel = 0; channel < timing_.channels.size(); ++channel) {
            std::uint64_t level = 0;
            for (std::size_t i = 0; i < timing_.channels[channel].word_bytes; ++i, ++offset)
                level |= (std::to_integer<std::uint64_t>(record[offset]) & ~logic_bits_[offset]) << (8 * i);
            const std::size_t bit = level_bit_of(channel);
            state[bit / 8] |= static_cast<std::uint8_t>(number_of_level(channel, level) << (bit % 8));
        }
        for (const std::size_t at : timing_.logic_offsets)
            state.push_back(
                static_cast<std::uint8_t>(std::to_integer<unsigned>(record[at]) & logic_bits_[at]));
        return state;
    }

    StateBits last_state(const BlackLine& line) { return state_of(line.records.last(logic_bits_.size())); }

    [[nodiscard]] std::optional<std::size_t> step_at(const BlackLine& line, std::size_t sample) const {
        if (!line.row_start || sample < *line.row_start) return std::nullopt;
        const std::size_t in_row = sample - *line.row_start;
        return in_row < pair_.step_of_sample.size() ? pair_.step_of_sample[in_row] : std::nullopt;
    }

    /// The bits that change at each sample, one sample after the other.
    StateBits changes_in(const BlackLine& line, StateBits state) {
        const std::size_t record_bytes = logic_bits_.size();
        StateBits changes;
        std::optional<std::size_t> last_step;
        for (std::size_t sample = 0; sample < line.records.size() / record_bytes; ++sample) {
            StateBits next = state_of(line.records.subspan(sample * record_bytes, record_bytes));
            const auto step = step_at(line, sample);
            if (step) next[0] |= dots_show_bit;
            // Only the changes of the step bit count, so it is left out of every state.
            if (step && step != last_step) state[0] |= dots_step_bit;
            for (std::size_t i = 0; i < state.size(); ++i) changes.push_back(state[i] ^ next[i]);
            state = std::move(next);
            last_step = step;
        }
        if (last_step) fail("the dots format cannot hold a row that reaches the end of its line; use -f raw");
        return changes;
    }

    [[nodiscard]] std::uint8_t echo_at(const StateBits& changes, std::size_t index) const {
        const std::size_t distance = timing_.echo_samples * timing_.state_bytes();
        return index < distance ? 0 : changes[index - distance];
    }

    /// The bits whose echo is right more often than wrong.
    [[nodiscard]] StateBits choose_echo_mask(const std::vector<StateBits>& changes_of_kind) const {
        StateBits mask(timing_.state_bytes());
        for (std::size_t bit = 0; bit < 8 * mask.size(); ++bit) {
            const unsigned value = 1U << (bit % 8);
            std::int64_t saved_edges = 0;
            for (const StateBits& changes : changes_of_kind) {
                for (std::size_t i = bit / 8; i < changes.size(); i += mask.size()) {
                    if ((echo_at(changes, i) & value) != 0) saved_edges += (changes[i] & value) != 0 ? 1 : -1;
                }
            }
            if (saved_edges > 0) mask[bit / 8] |= static_cast<std::uint8_t>(value);
        }
        return mask;
    }

    [[nodiscard]] std::vector<DotsEvent> events_of(const StateBits& changes) const {
        std::vector<DotsEvent> events;
        StateBits change(timing_.state_bytes());
        for (std::size_t at = 0; at < changes.size(); at += change.size()) {
            for (std::size_t i = 0; i < change.size(); ++i)
                change[i] = changes[at + i] ^ (echo_at(changes, at + i) & timing_.echo_mask[i]);
            const bool quiet = std::ranges::count(change, 0) == std::ssize(change);
            if (!quiet || events.empty() || events.back().samples == DotsEvent::most_samples)
                events.push_back({.change = change});
            ++events.back().samples;
        }
        events.back().ends_line = true;
        return events;
    }

    /// Returns the number of the line's first event. Events that are there already are not stored again.
    std::size_t store(const std::vector<DotsEvent>& line) {
        std::vector<DotsEvent>& events = timing_.events;
        const std::size_t first =
            std::search(events.begin(), events.end(), line.begin(), line.end()) - events.begin();
        if (first == events.size()) events.insert(events.end(), line.begin(), line.end());
        return first;
    }

    const BlackPair& pair_;
    std::vector<std::uint32_t> logic_bits_;  ///< of each byte of a record
    std::vector<std::vector<std::uint64_t>> levels_;
    DotsTiming timing_;
};

}  // namespace

DotsTiming build_dots_timing(const Layout& layout, const BlackPair& pair) {
    return DotsTimingBuilder(layout, pair).build();
}

}  // namespace paneldrive
