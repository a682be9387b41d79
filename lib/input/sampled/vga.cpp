// Locks to the frames of VGA video, and recognises its mode.
#include "input/sampled/locking_decoder.hpp"

#include <cmath>

#include "input/sampled/vga_picture.hpp"

namespace paneldrive {
namespace {

constexpr int vga_channels = 5;  // red, green, blue, and the two below
constexpr int horizontal_sync_channel = 3;
constexpr int vertical_sync_channel = 4;

/// The sizes of the LCX026ALE's computer modes, with the timings of VESA's DMT. PC-98's porches are assumed.
constexpr std::array<VgaMode, 11> vga_modes{{
    {25.175e6, {96, 48, 640, 800}, {2, 33, 480, 525}},
    {50e6, {120, 64, 800, 1040}, {6, 23, 600, 666}},
    {21.0526e6, {64, 80, 640, 848}, {8, 25, 400, 440}},
    {25.175e6, {96, 48, 640, 800}, {2, 35, 400, 449}},
    {31.5e6, {40, 128, 640, 832}, {3, 28, 480, 520}},
    {31.5e6, {64, 120, 640, 840}, {3, 16, 480, 500}},
    {36e6, {56, 80, 640, 832}, {3, 25, 480, 509}},
    {36e6, {72, 128, 800, 1024}, {2, 22, 600, 625}},
    {40e6, {128, 88, 800, 1056}, {4, 23, 600, 628}},
    {49.5e6, {80, 160, 800, 1056}, {3, 21, 600, 625}},
    {56.25e6, {64, 152, 800, 1048}, {3, 27, 600, 631}},
}};

// The limits below are margins around those modes. Their widths were chosen by hand.
constexpr double most_vga_pulse_s = 6e-6;  ///< the longest is 3.8 us
constexpr double least_vga_line_s = 8e-6;  ///< far beyond the modes, so that an error can name other rates
constexpr double most_vga_line_s = 70e-6;
constexpr std::size_t least_vga_lines = 200;  ///< of 670 or more in a search
constexpr float least_vga_sync_depth = 0.7F;  ///< of the range of a channel that carries nothing else
constexpr double most_mode_error = 0.015;     ///< of a line's length; twice this loses a lock

/// The level of vertical sync in the middle of a line, far from wherever it changes.
float vertical_level(SampleWindow& samples, double line_start, double period) {
    std::array<float, 16> levels{};
    samples.read(vertical_sync_channel, std::llround(line_start + period / 2), levels);
    return median_of(std::vector(levels.begin(), levels.end()));
}

/// Tells the lines of vertical sync from the others.
struct VerticalSlicer {
    float idle = 0;
    float active = 0;

    [[nodiscard]] bool is_sync(float level) const {
        return std::abs(level - active) < std::abs(level - idle);
    }
};

struct VgaLock {
    const VgaMode* mode = nullptr;
    SyncShape shape;
    VerticalSlicer vertical;
    double period = 0;
    double next_sync = 0;  ///< where the next frame should start
    bool is_lost = false;
};

constexpr LockRules vga_rules{.sync_channel = horizontal_sync_channel,
                              .trace_step_s = 0.2e-6,
                              .search_step_s = 0.008,
                              .longest_field_s = 0.019,
                              .kept_lines = 1.5,
                              .skipped_lines = 20};

class VgaDecoder : public LockingDecoder<VgaLock> {
public:
    VgaDecoder(double rate_hz, std::optional<float> white)
        : LockingDecoder(rate_hz, vga_rules), given_white_(white) {}

    [[nodiscard]] std::string advice() const override {
        return unknown_mode_ +
               "Check the rate and the type, and give them as in --input-option rate=100M --input-option "
               "type=u8. It must hold a whole frame of 640x400, 640x480 or 800x600, in the channels red, "
               "green, blue, horizontal sync and vertical sync";
    }

private:
    std::optional<VgaLock> find_lock(SampleWindow& samples, bool has_ended) override {
        const float range = trace_.usual_range();
        for (const float sign : {1.0F, -1.0F}) {
            std::vector<SyncPulse> pulses = trace_.pulses({sign, range});
            std::erase_if(pulses,
                          [&](const SyncPulse& pulse) { return pulse.width > most_vga_pulse_s * rate_hz_; });
            const LineRun run =
                regular_pulses(pulses, least_vga_line_s * rate_hz_, most_vga_line_s * rate_hz_);
            if (run.starts.size() < least_vga_lines || run.depth < least_vga_sync_depth * range) continue;
            VgaLock lock{.shape = {sign, run.depth}, .period = run.period};
            if (auto whole = with_mode(samples, run.starts, has_ended, lock)) return whole;
        }
        return std::nullopt;
    }

    /// Completes the lock from the vertical syncs on these lines.
    std::optional<VgaLock> with_mode(SampleWindow& samples, const std::vector<double>& starts, bool has_ended,
                                     VgaLock lock) {
        std::vector<float> levels(starts.size());
        std::ranges::transform(starts, levels.begin(),
                               [&](double start) { return vertical_level(samples, start, lock.period); });
        const float idle = median_of(levels);
        lock.vertical = {idle,
                         std::ranges::max(levels, {}, [&](float level) { return std::abs(level - idle); })};
        std::vector<std::pair<double, double>> syncs;  // the starts of their first and last lines
        for (std::size_t line = 0; line < starts.size(); ++line) {
            if (!lock.vertical.is_sync(levels[line])) continue;
            if (line == 0 || !lock.vertical.is_sync(levels[line - 1])) syncs.emplace_back(starts[line], 0);
            syncs.back().second = starts[line];
        }
        // Only an input that ends may lack a second vertical sync. Then the line rate alone must tell.
        if (syncs.empty() || syncs.size() > 3 || (syncs.size() == 1 && !has_ended)) return std::nullopt;
        const long lines =
            syncs.size() > 1 ? std::lround((syncs[1].second - syncs[0].second) / lock.period) : 0;
        double least_error = most_mode_error;
        for (const VgaMode& mode : vga_modes) {
            const double error = std::abs(lock.period / rate_hz_ / mode.line_s() - 1);
            if (error >= least_error || (lines != 0 && lines != mode.down.total)) continue;
            least_error = error;
            lock.mode = &mode;
        }
        if (lock.mode == nullptr) {
            if (lines > 0)
                unknown_mode_ =
                    fmt::format("Its syncs give {:.2f} kHz and {} lines, which is no known mode. ",
                                rate_hz_ / lock.period / 1000, lines);
            return std::nullopt;
        }
        const auto [first_line, last_line] = syncs.front();
        const bool may_be_cut = first_line == starts.front();
        lock.next_sync = may_be_cut
                             ? std::min(first_line, last_line - (lock.mode->down.sync - 1) * lock.period)
                             : first_line;
        return lock;
    }

    std::optional<SampledFrame> read_frame(SampleWindow& samples, VgaLock& lock) override {
        lock.is_lost = true;  // until the frame has proved whole
        const VgaMode& mode = *lock.mode;
        const int total = mode.down.total;
        trace_.read(samples, lock.next_sync - lock.period / 2, lock.next_sync + (total - 0.5) * lock.period);
        std::vector<SyncPulse> pulses = trace_.pulses(lock.shape);
        // A pulse that the input starts with has no edge to measure. Those before it are missing altogether.
        const double begin = static_cast<double>(samples.begin()) + 0.5e-6 * rate_hz_;
        std::erase_if(pulses, [&](const SyncPulse& pulse) { return pulse.start < begin; });
        const auto lines = follow_lines(
            pulses,
            {.first = lock.next_sync, .period = lock.period, .count = total, .smoothing_lines = total});
        if (!lines || std::abs(lines->period / rate_hz_ / mode.line_s() - 1) > 2 * most_mode_error)
            return std::nullopt;
        const auto is_sync = [&](double start) {
            return lock.vertical.is_sync(vertical_level(samples, start, lines->period));
        };
        constexpr int longest_sync_lines = 16;
        if (!is_sync(lines->starts.front()) ||
            std::any_of(lines->starts.begin() + longest_sync_lines, lines->starts.end(), is_sync))
            return std::nullopt;

        if (!maker_ || &maker_->mode() != &mode) maker_.emplace(mode, rate_hz_, given_white_);
        SampledFrame frame{maker_->make(samples, *lines), lines->starts.front(), total * lines->period,
                           total * mode.line_s()};
        frame.description =
            fmt::format("{}x{} at {:.0f} Hz{}", mode.across.shown, mode.down.shown, 1 / frame.seconds,
                        maker_->white() > 0 ? fmt::format(" with white={:.3g}", maker_->white()) : "");
        lock.is_lost = false;
        lock.period = lines->period;
        lock.shape.depth = lines->depth;
        lock.next_sync = frame.start + frame.samples;
        return frame;
    }

    std::optional<float> given_white_;
    std::optional<VgaPictureMaker> maker_;
    std::string unknown_mode_;  ///< a sentence about syncs that fit no mode
};

}  // namespace

SampledVideo open_vga(const SourceOptions& source, const SampledOptions& options, const Caller& caller) {
    const SampleInput input = open_samples(source, options, vga_channels, caller);
    return {input, std::make_unique<VgaDecoder>(input.rate_hz, options.white)};
}

}  // namespace paneldrive
