// Locks to the fields of composite video, whatever its standard, gain, offset and polarity.
#include "input/sampled/locking_decoder.hpp"

#include <cmath>
#include <utility>

#include "input/sampled/field_decoder.hpp"

namespace paneldrive {
namespace {

// The limits below are margins around the values of ITU-R BT.470. Their widths were chosen by hand.
constexpr double least_line_pulse_s = 3.4e-6;  ///< line sync has 4.7 us, and an equalising pulse half of that
constexpr double most_line_pulse_s = 6.5e-6;
constexpr double least_composite_line_s = 62.3e-6;  ///< 2 % beyond the lines of both rasters
constexpr double most_composite_line_s = 65.3e-6;
constexpr double most_line_drift = 0.04;           ///< of a line's length, once it is locked
constexpr double least_broad_pulse_lines = 0.25;   ///< it has 0.43
constexpr double least_vertical_sync_lines = 1.9;  ///< it has 2.5 or 3
constexpr double most_vertical_sync_lines = 4.5;
constexpr double most_odd_field_lines = 3;        ///< more or fewer than the raster's, as consoles make them
constexpr std::size_t least_lines_to_lock = 150;  ///< of some 600 in a search

/// The broad pulses that start a field.
struct VerticalSync {
    double start = 0;
    double end = 0;
    bool may_be_cut = false;  ///< the samples begin within it

    [[nodiscard]] double true_start(const Raster& raster, double period) const {
        return may_be_cut ? std::min(start, end - raster.vertical_sync_lines * period) : start;
    }
};

std::vector<VerticalSync> vertical_syncs(const std::vector<SyncPulse>& pulses, double period,
                                         double first_sample) {
    constexpr double serration_lines = 0.074;  // 4.7 us
    std::vector<VerticalSync> syncs;
    for (const SyncPulse& pulse : pulses) {
        if (pulse.width < least_broad_pulse_lines * period) continue;
        if (syncs.empty() || pulse.start > syncs.back().end + least_broad_pulse_lines * period)
            syncs.push_back({.start = pulse.start, .may_be_cut = pulse.start < first_sample + 0.5 * period});
        syncs.back().end = pulse.start + pulse.width + serration_lines * period;
    }
    std::erase_if(syncs, [&](const VerticalSync& sync) {
        const double lines = (sync.end - sync.start) / period;
        return lines > most_vertical_sync_lines || (lines < least_vertical_sync_lines && !sync.may_be_cut);
    });
    return syncs;
}

std::vector<SyncPulse> line_pulses(std::vector<SyncPulse> pulses, double rate_hz) {
    std::erase_if(pulses, [&](const SyncPulse& pulse) {
        return pulse.width < least_line_pulse_s * rate_hz || pulse.width > most_line_pulse_s * rate_hz;
    });
    return pulses;
}

/// What the steps between neighbouring samples show.
struct SampleSteps {
    float least = 0;
    bool wrap_around = false;  ///< as when signed samples are read as unsigned, or the reverse
};

SampleSteps measure_steps(SampleWindow& samples, double first, double period) {
    constexpr int lines = 40;
    constexpr float least_leap = 1.65F;  // from black to white is at most 1.43
    std::vector<float> levels(static_cast<std::size_t>(lines * period));
    samples.read(0, std::llround(first), levels);
    SampleSteps steps;
    int leaps = 0;
    for (std::size_t i = 1; i < levels.size(); ++i) {
        const float step = std::abs(levels[i] - levels[i - 1]);
        if (step > 0 && (steps.least == 0 || step < steps.least)) steps.least = step;
        if (step > least_leap) ++leaps;
    }
    steps.wrap_around = samples.input().type != SampleType::f32 && leaps >= lines;
    return steps;
}

struct CompositeLock {
    const Raster* raster = nullptr;
    SyncShape shape;
    double period = 0;
    double field_lines = 0;  ///< with a half if it is interlaced
    double next_sync = 0;    ///< where the next field should start
    bool is_lost = false;

    [[nodiscard]] bool is_interlaced() const { return field_lines != std::floor(field_lines); }
};

constexpr LockRules composite_rules{.sync_channel = 0,
                                    .trace_step_s = 0.5e-6,
                                    .search_step_s = 0.018,
                                    .longest_field_s = 0.022,
                                    .kept_lines = 3,
                                    .skipped_lines = 8};

class CompositeDecoder : public LockingDecoder<CompositeLock> {
public:
    CompositeDecoder(double rate_hz, bool has_setup)
        : LockingDecoder(rate_hz, composite_rules), levels_{.has_setup = has_setup} {}

    [[nodiscard]] std::string advice() const override {
        return "Check the rate and the type, and give them as in --input-option rate=13.5M --input-option "
               "type=s16. It must hold a whole frame of NTSC or PAL; SECAM and the RF of a tape or a disc "
               "are not decoded";
    }

private:
    struct FoundField {
        TelevisionField field;
        double sync = 0;
        bool is_top = false;  ///< its vertical sync starts with a line, and not in the middle of one
    };

    /// Tries both polarities, and the depths that sync can have in a black picture and in a bright one.
    std::optional<CompositeLock> find_lock(SampleWindow& samples, bool /*has_ended*/) override {
        const auto first = static_cast<double>(samples.begin());
        const float range = trace_.usual_range();
        std::optional<CompositeLock> best;
        std::size_t most_lines = least_lines_to_lock;
        for (const float part : {0.25F, 0.35F, 0.6F, 1.0F}) {
            for (const float sign : {1.0F, -1.0F}) {
                const LineRun run =
                    regular_pulses(line_pulses(trace_.pulses({sign, part * range}), rate_hz_),
                                   least_composite_line_s * rate_hz_, most_composite_line_s * rate_hz_);
                if (run.starts.size() <= most_lines || run.depth <= 0) continue;
                if (const auto lock = count_field_lines({sign, run.depth}, run.period, first)) {
                    best = lock;
                    most_lines = run.starts.size();
                }
            }
        }
        if (!best) return std::nullopt;
        const SampleSteps steps = measure_steps(samples, best->next_sync + 100 * best->period, best->period);
        levels_.code_step = steps.least;
        return steps.wrap_around ? std::nullopt : best;
    }

    /// Finds the raster from the distance between vertical syncs. The last two are the surest to be whole.
    [[nodiscard]] std::optional<CompositeLock> count_field_lines(SyncShape shape, double period,
                                                                 double first) const {
        const std::vector<VerticalSync> syncs = vertical_syncs(trace_.pulses(shape), period, first);
        for (std::size_t i = syncs.size(); i-- > 1;) {
            for (const Raster* raster : {&raster_525, &raster_625}) {
                const double lines =
                    std::round(2 * (syncs[i].start - syncs[i - 1].true_start(*raster, period)) / period) / 2;
                if (std::abs(lines - raster->frame_lines / 2.0) > most_odd_field_lines) continue;
                return CompositeLock{raster, shape, period, lines, syncs.front().true_start(*raster, period)};
            }
        }
        return std::nullopt;
    }

    /// Moves the lock on to the next field. Empty if the field is not whole.
    std::optional<FoundField> read_field(SampleWindow& samples, CompositeLock& lock) {
        const Raster& raster = *lock.raster;
        const int lines_to_end = raster.lines_to_picture + raster.field_rows;
        trace_.read(samples, lock.next_sync - composite_rules.kept_lines * lock.period,
                    lock.next_sync + (lines_to_end + 1) * lock.period);
        const std::vector<SyncPulse> all_pulses = trace_.pulses(lock.shape);
        const auto syncs = vertical_syncs(all_pulses, lock.period, static_cast<double>(samples.begin()));
        if (syncs.empty()) return std::nullopt;
        const double sync = syncs.front().true_start(raster, lock.period);
        // Some consoles change between 262 and 263 lines, but half a line is a change of scanning.
        const long half_lines_late = std::lround(2 * (sync - lock.next_sync) / lock.period);
        if (std::abs(half_lines_late) > 2 || half_lines_late % 2 != 0) return std::nullopt;

        const std::vector<SyncPulse> pulses = line_pulses(all_pulses, rate_hz_);
        const double earliest = sync + (raster.lines_to_picture - 0.25) * lock.period;
        const auto pulse = std::ranges::lower_bound(pulses, earliest, {}, &SyncPulse::start);
        if (pulse == pulses.end()) return std::nullopt;
        const double first = earliest + std::fmod(pulse->start - earliest, lock.period);
        auto lines = follow_lines(pulses, {.first = first,
                                           .period = lock.period,
                                           .count = raster.field_rows,
                                           .smoothing_lines = 8,
                                           .loose_lines = 8});
        if (!lines || std::abs(lines->period / (raster.line_s * rate_hz_) - 1) > most_line_drift ||
            !samples.reaches(lines->starts.back() + 0.9 * lines->period))
            return std::nullopt;
        lock.period = lines->period;
        lock.shape.depth = lines->depth;
        lock.next_sync = sync + lock.field_lines * lock.period;
        return FoundField{
            {&raster, std::move(*lines), lock.shape.sign}, sync, first - earliest < lock.period / 2};
    }

    std::optional<SampledFrame> read_frame(SampleWindow& samples, CompositeLock& lock) override {
        std::vector<TelevisionField> fields;
        double start = 0;
        while (fields.size() < (lock.is_interlaced() ? 2 : 1)) {
            std::optional<FoundField> found = read_field(samples, lock);
            lock.is_lost = !found;
            if (!found || (lock.is_interlaced() && found->is_top != fields.empty())) return std::nullopt;
            if (fields.empty()) start = found->sync;
            fields.push_back(std::move(found->field));
        }
        if (!has_started_ && is_secam(samples, fields.front())) {
            fail(
                "found no video of NTSC or PAL in {}: at this rate and type it is SECAM. Like the RF of a "
                "tape, that is not decoded; make a video of it with another program",
                samples.input().name);
        }
        has_started_ = true;
        SampledFrame frame = decoder_.decode(samples, fields, levels_);
        const double lines = lock.field_lines * static_cast<double>(fields.size());
        frame.start = start;
        frame.samples = lines * lock.period;
        frame.seconds = lines * lock.raster->line_s;
        return frame;
    }

    CompositeLevels levels_;
    FieldDecoder decoder_;
    bool has_started_ = false;
};

}  // namespace

SampledVideo open_composite(const SourceOptions& source, const SampledOptions& options,
                            const Caller& caller) {
    const SampleInput input = open_samples(source, options, 1, caller);
    return {input, std::make_unique<CompositeDecoder>(input.rate_hz, options.has_setup)};
}

}  // namespace paneldrive
