#include "bench/learn/driver_capture.hpp"

#include <bit>
#include <cmath>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

// The thresholds in this file are estimates, which were tried only on simulated drivers.

/// The analog pins become further bits of the logic word.
enum AnalogBit : unsigned { psig_above = role_count, psig_below, video_above, video_below, video_is_lit };
constexpr std::size_t recorded_bits = video_is_lit + 1;

class DriverRecorder {
public:
    explicit DriverRecorder(const PanelInputs& inputs) : panel_(inputs.panel) {
        capture_.inputs = inputs;
        const std::size_t video_pins = panel_->video_pins.size();
        if (panel_->psig && inputs.pins.has_analog(video_pins)) psig_pin_ = video_pins;
        for (std::size_t pin = 0; pin < video_pins && !video_pin_; ++pin) {
            if (inputs.pins.has_analog(pin)) video_pin_ = pin;
        }
    }

    /// Returns false if it needs no more.
    bool add(const PinBlock& block) {
        constexpr double fields_needed = 8;
        constexpr std::size_t most_edges = 8'000'000;  // bounds the memory
        constexpr double most_rounding_ns = 200;       // a CSV with few digits has ever coarser times
        const PanelInputs& inputs = capture_.inputs;
        if (word_ && inputs.ns_in(block.resolution_ticks - inputs.clock.resolution_ticks) > most_rounding_ns)
            return false;
        resolution_ticks_ =
            std::max({resolution_ticks_, inputs.clock.resolution_ticks, block.resolution_ticks});
        for (std::size_t i = 0; i < block.size(); ++i) {
            const unsigned word = block.logic[i] | analog_bits(block, i);
            if (word != word_) add_change(block.tick(i), word);
        }
        capture_.end = block.tick(block.size() - 1);
        const auto running = static_cast<double>(capture_.end - first_change_.value_or(capture_.end));
        return capture_.seconds(running) < fields_needed * inputs.mode->field_seconds() &&
               edges_ < most_edges;
    }

    DriverCapture finish(bool whole) {
        keep_for_checker(capture_.end, word_.value_or(0));
        capture_.whole = whole;
        capture_.tolerance_ns = capture_.inputs.ns_in(resolution_ticks_) + 1e-3;
        for (Trace& trace : traces_) trace.end = capture_.end;
        std::move(traces_.begin(), traces_.begin() + role_count, capture_.logic.begin());
        if (psig_pin_) capture_.psig = {traces_[psig_above], traces_[psig_below]};
        if (video_pin_) {
            capture_.video = {traces_[video_above], traces_[video_below]};
            capture_.video_lit = traces_[video_is_lit];
        }
        return std::move(capture_);
    }

private:
    [[nodiscard]] unsigned analog_bits(const PinBlock& block, std::size_t i) const {
        constexpr double clear_part_of_white = 0.6;  // white is the nearest that video comes to VVC
        constexpr double lit_part_of_black = 0.75;
        const double clear_volts = clear_part_of_white * panel_->white_volts;
        const auto bit = [](AnalogBit place, bool set) { return set ? 1U << place : 0U; };
        unsigned bits = 0;
        if (psig_pin_) {
            const double volts = block.volts.at(*psig_pin_)[i] - panel_->centre.typical_volts;
            bits |= bit(psig_above, volts > clear_volts) | bit(psig_below, volts < -clear_volts);
        }
        if (video_pin_) {
            const double volts = block.volts.at(*video_pin_)[i] - panel_->centre.typical_volts;
            bits |= bit(video_above, volts > clear_volts) | bit(video_below, volts < -clear_volts) |
                    bit(video_is_lit, std::abs(volts) < lit_part_of_black * panel_->black_volts);
        }
        return bits;
    }

    void add_change(Tick now, unsigned word) {
        constexpr unsigned logic_bits = (1U << role_count) - 1;
        const unsigned changed = word ^ word_.value_or(word);
        for (unsigned bit = 0; !word_ && bit < recorded_bits; ++bit)
            traces_.at(bit).starts_high = ((word >> bit) & 1U) != 0;
        for (unsigned rest = changed; rest != 0; rest &= rest - 1, ++edges_)
            traces_.at(std::countr_zero(rest)).edges.push_back(now);
        if (!word_ || (changed & logic_bits) != 0) keep_for_checker(now, word);
        if (!first_change_ && (changed & logic_bits) != 0) first_change_ = now;
        word_ = word;
    }

    void keep_for_checker(Tick now, unsigned word) {
        std::vector<PinBlock>& blocks = capture_.changes;
        if (blocks.empty() || blocks.back().size() == PinBlock::capacity) blocks.emplace_back();
        blocks.back().logic.push_back(static_cast<LogicWord>(word & capture_.inputs.pins.logic));
        blocks.back().ticks.push_back(now);
        blocks.back().resolution_ticks = resolution_ticks_;
    }

    const Panel* panel_;
    DriverCapture capture_;
    std::optional<std::size_t> psig_pin_;
    std::optional<std::size_t> video_pin_;
    std::array<Trace, recorded_bits> traces_;
    std::optional<unsigned> word_;
    std::optional<Tick> first_change_;
    std::size_t edges_ = 0;
    double resolution_ticks_ = 0;
};

}  // namespace

const Trace* DriverCapture::pin(Role role) const {
    return inputs.pins.has(role) && (too_fast & bit_of(role)) == 0 ? &logic.at(index_of(role)) : nullptr;
}

PinTraces DriverCapture::pins() const {
    PinTraces traces{};
    for (std::size_t role = 0; role < role_count; ++role) traces.at(role) = pin(static_cast<Role>(role));
    return traces;
}

std::string DriverCapture::remedy_for(std::initializer_list<Role> roles) const {
    Words absent;
    bool blurred = false;
    for (Role role : roles) {
        if (role == Role::hck1 && inputs.pins.has(Role::hck2)) role = Role::hck2;
        if (!inputs.pins.has(role)) absent.push_back(inputs.panel->pin(role));
        blurred = blurred || (too_fast & bit_of(role)) != 0;
    }
    if (absent.empty()) return blurred ? "capture at a higher sample rate" : "";
    return fmt::format("capture {} too{}", join(absent, " and "), blurred ? ", at a higher sample rate" : "");
}

std::vector<double> DriverCapture::pulse_widths_ns(const Trace& trace) const {
    std::vector<double> widths_ns;
    for (const TickSpan& pulse : trace.whole_pulses()) widths_ns.push_back(inputs.ns_in(pulse.ticks()));
    return widths_ns;
}

DriverCapture record_driver(const PanelInputs& inputs, const std::function<bool(PinBlock&)>& read) {
    DriverRecorder recorder(inputs);
    bool wanted = true;
    for (PinBlock block; wanted;) {
        const bool has_block = read(block);
        if (!has_block) break;
        wanted = recorder.add(block);
    }
    DriverCapture capture = recorder.finish(wanted);
    capture.too_fast = inputs.blurred_pins();
    return capture;
}

}  // namespace paneldrive
