// Makes the raw records of a dots stream again, a line at a time.

#include <cstring>
#include <map>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/little_endian.hpp"
#include "core/record/record_reader.hpp"
#include "output/dots/dots_packets.hpp"

namespace paneldrive {
namespace {

/// Of one line, and of all the lines that are kept for their next use.
constexpr std::size_t most_expanded_bytes = 32U << 20U;

/// A line without its codes.
struct ExpandedLine {
    struct ShownSample {
        std::size_t sample = 0;
        std::size_t step = 0;
    };

    std::vector<std::byte> records;  ///< with only the logic bits where a code belongs
    std::vector<ShownSample> shown;
    StateBits last_state;
};

class DotsReader {
public:
    explicit DotsReader(const ReaderSource& source)
        : input_(std::move(*source.file)),
          timing_(input_.timing()),
          record_bytes_(timing_.record_bytes()),
          state_(timing_.first_state) {
        if (record_bytes_ != source.layout->record_bytes()) {
            fail(
                "{} has records of {} bytes, but its description says {}; use the description that is inside "
                "it",
                input_.name(), record_bytes_, source.layout->record_bytes());
        }
    }

    std::size_t read_records(std::span<std::byte> records) {
        std::size_t done = 0;
        while (done < records.size() && (!unread_.empty() || refill())) {
            const std::size_t count = std::min(records.size() - done, unread_.size());
            std::memcpy(&records[done], unread_.data(), count);
            unread_ = unread_.subspan(count);
            done += count;
        }
        return done;
    }

private:
    /// Puts the next line, or the next held sample, into `unread_`. Returns false at the end.
    bool refill() {
        if (next_line_ == 0 && held_samples_ == 0) {
            packet_ = input_.next();
            if (!packet_ || packet_->kind == DotsKind::end) return false;
            if (packet_->kind == DotsKind::hold) held_samples_ = from_little_endian(packet_->payload);
        }
        if (held_samples_ > 0) {
            --held_samples_;
            unread_ = std::span(line_).last(record_bytes_);
            return true;
        }
        const DotsLine& line = timing_.lines[next_line_];
        next_line_ = (next_line_ + 1) % timing_.lines.size();
        const ExpandedLine& expanded = find_or_expand(line.first_event);
        line_ = expanded.records;
        state_ = expanded.last_state;
        if (line.has_row) {
            write_codes(expanded, take_row());
        } else if (!expanded.shown.empty()) {
            input_.refuse("its timing shows dots on a line without a row");
        }
        unread_ = line_;
        return true;
    }

    /// Inside a pair of fields, DotsInput gives nothing but the next row.
    std::string_view take_row() {
        const auto row = packet_ ? std::exchange(packet_, std::nullopt) : input_.next();
        return row.value().payload.substr(dots_line_number_bytes);
    }

    void write_codes(const ExpandedLine& expanded, std::string_view codes) {
        const std::size_t step_bytes = timing_.step_bytes();
        std::size_t in_record = 0;
        std::size_t in_step = 0;
        for (const DotsChannel& channel : timing_.channels) {
            for (std::size_t i = 0; channel.has_dots && i < channel.word_bytes; ++i, ++in_step) {
                const std::size_t first = channel.delay_samples * record_bytes_ + in_record + i;
                for (const auto& [sample, step] : expanded.shown)
                    line_[first + sample * record_bytes_] |=
                        static_cast<std::byte>(codes[step * step_bytes + in_step]);
            }
            in_record += channel.word_bytes;
        }
    }

    const ExpandedLine& find_or_expand(std::size_t first_event) {
        if (const auto known = expanded_.find({first_event, state_}); known != expanded_.end())
            return known->second;
        if (expanded_bytes_ > most_expanded_bytes) {
            expanded_.clear();
            expanded_bytes_ = 0;
        }
        const ExpandedLine& line = expanded_[{first_event, state_}] = expand(changes_from(first_event));
        expanded_bytes_ += line.records.size() + line.shown.size() * sizeof(line.shown[0]) + sizeof line;
        return line;
    }

    /// The bits of the state that change at each sample of a line, one sample after the other.
    [[nodiscard]] StateBits changes_from(std::size_t first_event) const {
        const std::size_t width = timing_.state_bytes();
        const std::size_t most_samples =
            most_expanded_bytes / std::max({width, record_bytes_, std::size_t{32}});
        StateBits changes;
        for (const DotsEvent& event : std::span(timing_.events).subspan(first_event)) {
            if (changes.size() / width + event.samples > most_samples)
                input_.refuse(fmt::format("its timing has a line of more than {} samples", most_samples));
            changes.insert(changes.end(), event.change.begin(), event.change.end());
            changes.resize(changes.size() + (event.samples - 1) * width);
            if (event.ends_line) break;
        }
        for (std::size_t from = 0, to = timing_.echo_samples * width; to < changes.size(); ++from, ++to)
            changes[to] = changes[to] ^ (changes[from] & timing_.echo_mask[to % width]);
        return changes;
    }

    [[nodiscard]] ExpandedLine expand(const StateBits& changes) const {
        const std::size_t width = timing_.state_bytes();
        const std::size_t samples = changes.size() / width;
        ExpandedLine line{.records = std::vector<std::byte>(samples * record_bytes_), .last_state = state_};
        StateBits& state = line.last_state;
        std::vector<bool> shows(samples);
        std::size_t steps = 0;
        for (std::size_t sample = 0; sample < samples; ++sample) {
            for (std::size_t i = 0; i < width; ++i) state[i] ^= changes[sample * width + i];
            if ((changes[sample * width] & dots_step_bit) != 0) ++steps;
            shows[sample] = (state[0] & dots_show_bit) != 0;
            if (shows[sample]) {
                if (steps == 0 || steps > timing_.row_steps)
                    input_.refuse("its timing shows a code that no row has");
                line.shown.push_back({sample, steps - 1});
            }
            write_record(state, shows, sample, &line.records[sample * record_bytes_]);
        }
        for (const DotsChannel& channel : timing_.channels) {
            if (channel.has_dots && !line.shown.empty() &&
                line.shown.back().sample + channel.delay_samples >= samples)
                input_.refuse("its timing shows dots after the end of their line");
        }
        return line;
    }

    void write_record(const StateBits& state, const std::vector<bool>& shows, std::size_t sample,
                      std::byte* record) const {
        std::byte* word = record;
        for (std::size_t i = 0; i < timing_.channels.size(); ++i) {
            const DotsChannel& channel = timing_.channels[i];
            const bool has_code =
                channel.has_dots && sample >= channel.delay_samples && shows[sample - channel.delay_samples];
            const std::size_t bit = level_bit_of(i);
            const std::uint64_t level = has_code ? 0 : channel.levels.at((state[bit / 8] >> (bit % 8)) % 4);
            for (std::size_t byte = 0; byte < channel.word_bytes; ++byte)
                *word++ = static_cast<std::byte>(level >> (8 * byte));
        }
        for (std::size_t i = 0; i < timing_.logic_offsets.size(); ++i)
            record[timing_.logic_offsets[i]] |= static_cast<std::byte>(state[timing_.control_bytes() + i]);
    }

    DotsInput input_;
    const DotsTiming& timing_;
    std::size_t record_bytes_;
    StateBits state_;
    std::map<std::pair<std::size_t, StateBits>, ExpandedLine>
        expanded_;  ///< by first event and state before it
    std::size_t expanded_bytes_ = 0;
    std::optional<DotsPacket> packet_;  ///< read at the start of a pair, and not yet used
    std::size_t next_line_ = 0;
    std::uint64_t held_samples_ = 0;
    std::vector<std::byte> line_;
    std::span<const std::byte> unread_;
};

}  // namespace

ReaderPtr open_dots_reader(const ReaderSource& source) {
    return reader_of_records(
        source, std::bind_front(&DotsReader::read_records, std::make_shared<DotsReader>(source)));
}

}  // namespace paneldrive
