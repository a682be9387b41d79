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
        const auto running = static_cast<double>(capture_.end - running_since_.value_or(capture_.end));
        return capture_.seconds(running) < fields_needed * inputs.mode->field_seconds() &&
               edges_ < most_edges;
    }

    DriverCapture finish(bool whole) {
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
        const unsigned changed = word ^ word_.value_or(word);
        for (unsigned bit = 0; !word_ && bit < recorded_bits; ++bit)
            traces_.at(bit).starts_high = ((word >> bit) & 1U) != 0;
        for (unsigned rest = changed; rest != 0; rest &= rest - 1, ++edges_)
            traces_.at(std::countr_zero(rest)).edges.push_back(now);
        if (!running_since_ && has_started()) running_since_ = now;
        word_ = word;
    }

    /// After power-on, pins may change and clocks may run long before the first field.
    [[nodiscard]] bool has_started() const {
        constexpr std::size_t edges_of_a_running_driver = 1000;
        constexpr double shortest_vst_lines = 0.1;
        constexpr double longest_vst_lines = 4;
        if (!capture_.inputs.pins.has(Role::vst)) return edges_ > edges_of_a_running_driver;
        const Trace& vst = traces_[index_of(Role::vst)];
        if (vst.edges.size() < 2) return false;
        const double lines = vst.run_before(vst.edges.size() - 1).ticks() / capture_.inputs.line_ticks();
        return lines > shortest_vst_lines && lines < longest_vst_lines;
    }

    const Panel* panel_;
    DriverCapture capture_;
    std::optional<std::size_t> psig_pin_;
    std::optional<std::size_t> video_pin_;
    std::array<Trace, recorded_bits> traces_;
    std::optional<unsigned> word_;
    std::optional<Tick> running_since_;
    std::size_t edges_ = 0;
    double resolution_ticks_ = 0;
};

}  // namespace

const Trace* DriverCapture::pin(Role role) const {
    return inputs.pins.has(role) && (too_fast & bit_of(role)) == 0 ? &logic.at(index_of(role)) : nullptr;
}

Scan DriverCapture::scan() const {
    Scan scan = inputs.scan;
    if (const Trace* rgt = pin(Role::rgt))
        scan.horizontal = rgt->starts_high ? Direction::right : Direction::left;
    if (const Trace* dwn = pin(Role::dwn)) scan.vertical = dwn->starts_high ? Direction::down : Direction::up;
    return scan;
}

double DriverCapture::least_seconds() const {
    constexpr double least_lines = 4;
    return pin(Role::vst) != nullptr ? (1 - inputs.panel->raster_tolerance) * inputs.mode->field_seconds()
                                     : least_lines / inputs.mode->line_rate_hz;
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

void replay_logic(const DriverCapture& capture, const std::function<void(const PinBlock&)>& take) {
    PinBlock block;
    block.resolution_ticks = capture.inputs.ticks_in(capture.tolerance_ns);
    std::array<std::size_t, role_count> passed{};  // edges
    for (Tick now = 0; now <= capture.end;) {
        Tick next = std::max(capture.end, now + 1);
        unsigned word = 0;
        for (std::size_t role = 0; role < role_count; ++role) {
            const Trace& trace = capture.logic[role];
            std::size_t& edge = passed[role];
            while (edge < trace.edges.size() && trace.edges[edge] <= now) ++edge;
            if (edge < trace.edges.size()) next = std::min(next, trace.edges[edge]);
            if (!trace.rises_at(edge)) word |= 1U << role;
        }
        block.logic.push_back(static_cast<LogicWord>(word & capture.inputs.pins.logic));
        block.ticks.push_back(now);
        now = next;
        if (block.size() < PinBlock::capacity && now <= capture.end) continue;
        take(block);
        block.logic.clear();
        block.ticks.clear();
    }
}

}  // namespace paneldrive
