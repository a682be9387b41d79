// The interface through which the model gets pin samples from any stream or capture.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "core/base/caller.hpp"
#include "core/io/input_file.hpp"
#include "core/record/channel_map.hpp"
#include "core/record/layout.hpp"

namespace paneldrive {

/// Consecutive samples of a panel's pins.
struct PinBlock {
    static constexpr std::size_t capacity = 4096;  // small enough to stay in the cache between its readers

    std::vector<LogicWord> logic;
    std::array<std::vector<float>, most_analog_pins> volts;  ///< by analog index; empty for an absent pin
    std::int64_t first_tick = 0;
    std::vector<std::int64_t> ticks;  ///< of each sample, where they are not one tick apart
    double resolution_ticks = 0;      ///< where a capture has become coarser than its PinClock says

    [[nodiscard]] std::size_t size() const { return logic.size(); }
    [[nodiscard]] std::int64_t tick(std::size_t i) const {
        return ticks.empty() ? first_tick + static_cast<std::int64_t>(i) : ticks[i];
    }
    /// Makes room for the pins. The logic words are cleared.
    void reset(std::size_t count, PinSet present) {
        logic.assign(count, 0);
        for (std::size_t i = 0; i < volts.size(); ++i) volts.at(i).resize(present.has_analog(i) ? count : 0);
    }
    /// Keeps the first `count` samples.
    void truncate(std::size_t count) {
        logic.resize(count);
        for (auto& pin : volts) pin.resize(std::min(pin.size(), count));
    }
};

struct PinClock {
    double tick_hz = 0;
    double resolution_ticks = 0;  ///< how far a measured interval can be from the true one; 0 for a stream
    bool uniform = true;          ///< one sample a tick
};

/// A stream or a capture, whatever its format.
class PinReader {
public:
    PinReader() = default;
    PinReader(const PinReader&) = delete;
    PinReader& operator=(const PinReader&) = delete;
    virtual ~PinReader() = default;

    /// Fills the block to its capacity, or less at the end. Returns false when it is empty.
    bool read(PinBlock& block) {
        block.ticks.clear();
        fill(block);
        block.first_tick = samples_;
        samples_ += static_cast<std::int64_t>(block.size());
        return block.size() > 0;
    }
    [[nodiscard]] std::int64_t samples_read() const { return samples_; }

    PinSet pins;
    PinClock clock;

private:
    virtual void fill(PinBlock& block) = 0;
    std::int64_t samples_ = 0;
};

/// What a format's reader is told. A stream has a layout and an exact rate; a capture may have neither.
struct ReaderSource {
    std::string path;
    InputFile* file = nullptr;  ///< opened at `path`, unless that is a folder
    const Panel* panel = nullptr;
    const ChannelMap* channels = nullptr;
    const Layout* layout = nullptr;
    std::optional<std::int64_t> rate_hz;
    bool described = false;
    Caller caller;
};

using ReaderPtr = std::unique_ptr<PinReader>;

/// Runs `reader` on a second thread, and gives its blocks, and its error after the last good one. Only for a
/// reader that gives no messages and never waits for a pipe, since nothing can interrupt it.
ReaderPtr read_ahead(ReaderPtr reader);

/// What lies between the samples in the files and the pins of the panel.
struct Alignment {
    LogicWord inverted = 0;
    std::array<std::int64_t, role_count> logic_delay_samples{};
    std::array<std::int64_t, most_analog_pins> analog_delay_samples{};
    bool loops = false;  ///< so that what is shifted off one end comes back at the other
};

/// The parts of a stream, one for each instrument, as the panel gets them. Only uniform parts can be delayed.
ReaderPtr align_readers(std::vector<ReaderPtr> parts, const Alignment& alignment);

}  // namespace paneldrive
