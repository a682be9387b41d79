// Joins the files of a rig's instruments, and undoes their skews and inversions.

#include <algorithm>

#include "core/base/error.hpp"
#include "core/record/pin_reader.hpp"

namespace paneldrive {
namespace {

class MergedReader : public PinReader {
public:
    MergedReader(std::vector<ReaderPtr> parts, LogicWord inverted) : parts_(std::move(parts)) {
        clock = parts_.front()->clock;
        for (const ReaderPtr& part : parts_) pins |= part->pins;
        inverted_ = inverted & pins.logic;
    }

private:
    void fill(PinBlock& block) override {
        parts_.front()->read(block);
        for (std::size_t p = 1; p < parts_.size(); ++p) {
            parts_[p]->read(other_);
            if (other_.size() != block.size())
                fail("the files of the rig's instruments differ in length; make them again, together");
            for (std::size_t i = 0; i < block.size(); ++i) block.logic[i] |= other_.logic[i];
            for (std::size_t i = 0; i < most_analog_pins; ++i) {
                if (parts_[p]->pins.has_analog(i)) std::swap(block.volts.at(i), other_.volts.at(i));
            }
        }
        for (LogicWord& word : block.logic) word ^= inverted_;
    }

    std::vector<ReaderPtr> parts_;
    LogicWord inverted_ = 0;
    PinBlock other_;
};

/// Delays pins by reading the others ahead, so the whole stream comes out early by the longest delay.
class DelayedReader : public PinReader {
public:
    DelayedReader(ReaderPtr inner, const Alignment& alignment, std::int64_t least, std::int64_t most)
        : inner_(std::move(inner)), alignment_(alignment), most_(most), reach_(most - least) {
        pins = inner_->pins;
        clock = inner_->clock;
    }

private:
    static void append(PinBlock& to, const PinBlock& from, std::size_t count) {
        to.logic.insert(to.logic.end(), from.logic.begin(),
                        from.logic.begin() + static_cast<std::ptrdiff_t>(count));
        for (std::size_t i = 0; i < most_analog_pins; ++i) {
            std::copy_n(from.volts.at(i).begin(), std::min(count, from.volts.at(i).size()),
                        std::back_inserter(to.volts.at(i)));
        }
    }

    void fill(PinBlock& block) override {
        while (!ended_ && window_.size() < PinBlock::capacity + reach_) {
            ended_ = !inner_->read(block);
            if (!ended_) append(head_, block, std::min(block.size(), reach_ - head_.size()));
            if (!ended_ || alignment_.loops)
                append(window_, ended_ ? head_ : block, ended_ ? head_.size() : block.size());
        }
        const std::size_t count =
            std::min(PinBlock::capacity, window_.size() - std::min(window_.size(), reach_));
        const auto used = static_cast<std::ptrdiff_t>(count);
        block.reset(count, pins);
        if (count == 0) return;
        for (std::size_t role = 0; role < role_count; ++role) {
            const LogicWord bit = bit_of(static_cast<Role>(role));
            const LogicWord* from = &window_.logic[most_ - alignment_.logic_delay_samples.at(role)];
            for (std::size_t i = 0; i < count; ++i) block.logic[i] |= static_cast<LogicWord>(from[i] & bit);
        }
        window_.logic.erase(window_.logic.begin(), window_.logic.begin() + used);
        for (std::size_t i = 0; i < most_analog_pins; ++i) {
            if (!pins.has_analog(i)) continue;
            std::vector<float>& volts = window_.volts.at(i);
            std::copy_n(volts.begin() + (most_ - alignment_.analog_delay_samples.at(i)), count,
                        block.volts.at(i).begin());
            volts.erase(volts.begin(), volts.begin() + used);
        }
    }

    ReaderPtr inner_;
    Alignment alignment_;
    std::int64_t most_;
    std::size_t reach_;
    PinBlock window_;
    PinBlock head_;
    bool ended_ = false;
};

}  // namespace

ReaderPtr align_readers(std::vector<ReaderPtr> parts, const Alignment& alignment) {
    ReaderPtr merged = parts.size() == 1 && alignment.inverted == 0
                           ? std::move(parts.front())
                           : std::make_unique<MergedReader>(std::move(parts), alignment.inverted);
    const auto logic = std::ranges::minmax(alignment.logic_delay_samples);
    const auto analog = std::ranges::minmax(alignment.analog_delay_samples);
    const std::int64_t least = std::min(logic.min, analog.min);
    const std::int64_t most = std::max(logic.max, analog.max);
    if (least == most || !merged->clock.uniform) return merged;
    return std::make_unique<DelayedReader>(std::move(merged), alignment, least, most);
}

}  // namespace paneldrive
