// Locks to the fields of composite video, whatever its standard, gain, offset and polarity.
#include "input/sampled/locking_decoder.hpp"

#include <cmath>
#include <utility>

#include "input/sampled/field_decoder.hpp"

namespace paneldrive {
namespace {

struct LineLimits {
    double least_pulse_s = 0;
    double most_pulse_s = 0;
    double least_line_s = 0;
    double most_line_s = 0;
};

// The limits below are margins around the values of ITU-R BT.470, about as wide as a television's. They were
// chosen by judgement.
/// Line sync has 4.7 us, and all of blanking 10.9. Lines may be 6 % beyond those of both rasters.
constexpr LineLimits television_lines{1.9e-6, 9e-6, 59.5e-6, 68e-6};
constexpr LineLimits any_lines{0, 15e-6, 15e-6, 250e-6};  ///< which are measured only for an error
constexpr double most_line_drift = 0.04;                  ///< of a line's length, once it is locked
constexpr double most_width_ratio = 1.4;  ///< between line pulses; an equalising pulse is half as wide
constexpr double least_broad_pulse_lines = 0.25;   ///< it has 0.43
constexpr double least_vertical_sync_lines = 0.7;  ///< it has 2.5 or 3, and 7 from Arduino's TVout
constexpr double most_vertical_sync_lines = 22;    ///< up to the picture; lines without sync look like it
constexpr double least_field_lines = 240;
constexpr double most_field_lines = 340;
constexpr int most_late_lines = 5;                ///< of a vertical sync, as games lengthen a field
constexpr std::size_t least_lines_to_lock = 150;  ///< of some 600 in a search
constexpr float most_white = 1.15F;               ///< by the depth of sync; BT.601's codes reach 1.09

bool is_television_field(double lines) {
    return std::round(lines) >= least_field_lines && std::round(lines) <= most_field_lines;
}

/// The broad pulses that start a field.
struct VerticalSync {
    double start = 0;
    double end = 0;
    bool may_be_cut = false;  ///< the samples begin within it

    [[nodiscard]] double length() const { return end - start; }
    [[nodiscard]] double true_start(double whole_length) const {
        return may_be_cut ? std::min(start, end - whole_length) : start;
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
        const double lines = sync.length() / period;
        return lines > most_vertical_sync_lines || (lines < least_vertical_sync_lines && !sync.may_be_cut);
    });
    return syncs;
}

std::vector<SyncPulse> with_widths(std::vector<SyncPulse> pulses, double least, double most) {
    std::erase_if(pulses, [&](const SyncPulse& pulse) { return pulse.width < least || pulse.width > most; });
    return pulses;
}

/// Leaves out the pulses of vertical sync.
std::vector<SyncPulse> line_pulses(std::vector<SyncPulse> pulses, double width) {
    return with_widths(std::move(pulses), width / most_width_ratio, width * most_width_ratio);
}

/// The least by which neighbouring samples differ. Empty if they wrap around, as when signed samples are read
/// as unsigned, or the reverse.
std::optional<float> measure_code_step(SampleWindow& samples, double first, double period) {
    constexpr int lines = 40;
    constexpr float least_leap = 1.65F;  // from black to white is at most 1.43
    std::vector<float> levels(static_cast<std::size_t>(lines * period));
    samples.read(0, std::llround(first), levels);
    float least = 0;
    int leaps = 0;
    for (std::size_t i = 1; i < levels.size(); ++i) {
        const float step = std::abs(levels[i] - levels[i - 1]);
        if (step > 0 && (least == 0 || step < least)) least = step;
        if (step > least_leap) ++leaps;
    }
    return samples.input().type != SampleType::f32 && leaps >= lines ? std::nullopt : std::optional(least);
}

struct CompositeLock : SyncLock {
    const Raster* raster = nullptr;
    double line_s = 0;       ///< by which times are counted
    double pulse_lines = 0;  ///< the width of line sync
    double sync_length = 0;  ///< of vertical sync
    double field_lines = 0;  ///< 0 if they could not be counted
    bool is_interlaced = false;
    double last_sync = 0;         ///< where the last field started
    std::optional<bool> was_top;  ///< its vertical sync started with a line, and not in the middle of one
    int turns = 0;                ///< from top to bottom or back, without a break

    /// Video is interlaced while top and bottom fields take turns. A vertical sync that runs free drifts
    /// through the lines, so they do that only for a while.
    void follow_scanning(bool is_top, double late_lines) {
        constexpr int turns_to_interlace = 12;  // chosen by judgement; fields of 262.45 lines take 10
        turns = was_top == is_top ? 0 : std::min(turns + 1, turns_to_interlace);
        was_top = is_top;
        const bool changes = is_interlaced ? turns == 0 : turns == turns_to_interlace && is_top;
        if (!changes) return;
        is_interlaced = !is_interlaced;
        field_lines = std::clamp(field_lines + late_lines, least_field_lines, most_field_lines);
    }
};

/// The two syncs that most surely start and end a field. A dropout looks like one, but has another length.
std::optional<std::array<VerticalSync, 2>> surest_field(const std::vector<VerticalSync>& syncs,
                                                        double period) {
    std::vector<std::array<VerticalSync, 2>> fields;
    for (auto first = syncs.begin(); first != syncs.end(); ++first) {
        const auto next = std::find_if(first + 1, syncs.end(), [&](const VerticalSync& sync) {
            return first->may_be_cut || std::abs(sync.length() - first->length()) < first->length() / 2;
        });
        if (next != syncs.end()) fields.push_back({*first, *next});
    }
    if (fields.empty()) return std::nullopt;
    return std::ranges::min(fields, {}, [&](const std::array<VerticalSync, 2>& field) {
        return std::pair(!is_television_field((field[1].start - field[0].start) / period),
                         std::abs(field[1].length() - field[0].length()));
    });
}

/// Measures the fields between the vertical syncs among `pulses`, whose lines are `run`.
CompositeLock measure_fields(const std::vector<SyncPulse>& pulses, SyncShape shape, const LineRun& run,
                             double first_sample) {
    const std::vector<VerticalSync> syncs = vertical_syncs(pulses, run.period, first_sample);
    CompositeLock lock{{shape, run.period}};
    lock.pulse_lines = run.width / run.period;
    const auto field = surest_field(syncs, run.period);
    if (!field) return lock;
    // The ZX81 starts its lines afresh after each vertical sync, so a half line alone is no interlace.
    const bool lines_restart = std::ranges::any_of(*field, [&](const VerticalSync& sync) {
        constexpr double least_shift_lines = 0.2;  // more than where a tape changes heads
        const auto after = std::ranges::upper_bound(run.starts, sync.end);
        return after != run.starts.begin() && after != run.starts.end() &&
               std::abs(std::remainder((*after - *(after - 1)) / run.period, 1)) > least_shift_lines;
    });
    lock.sync_length = field->back().length();
    lock.next_sync = field->front().true_start(lock.sync_length);
    const auto lines_between = [&](double from, double to) { return (to - from) / run.period; };
    const double steps_a_line = lines_restart ? 10 : 2;
    lock.field_lines =
        std::round(steps_a_line * lines_between(lock.next_sync, field->back().start)) / steps_a_line;
    lock.is_interlaced = !lines_restart && lock.field_lines != std::floor(lock.field_lines);
    for (const VerticalSync& sync : syncs) {  // a search holds at most one field before that
        const double start = sync.true_start(lock.sync_length);
        if (std::abs(lines_between(start, lock.next_sync) - lock.field_lines) <= most_late_lines)
            lock.next_sync = start;
    }
    return lock;
}

constexpr LockRules composite_rules{.sync_channel = 0,
                                    .trace_step_s = 0.5e-6,
                                    .search_step_s = 0.018,
                                    .longest_field_s = 0.024,
                                    .kept_lines = most_late_lines + 1,
                                    .skipped_lines = most_late_lines + most_vertical_sync_lines + 1};

class CompositeDecoder : public LockingDecoder<CompositeLock> {
public:
    CompositeDecoder(SampleInput input, bool has_setup)
        : LockingDecoder(std::move(input), composite_rules), levels_{.has_setup = has_setup} {}

    [[nodiscard]] std::string advice() const override {
        const LineLimits& limits = television_lines;
        return fmt::format(
            "{}. It must hold a whole frame, with lines at {:.1f} to {:.1f} kHz, pulses of {:g} to "
            "{:g} us, {} to {} lines in a field and 1 to {} in its sync; SECAM and the RF of a tape or a "
            "disc are not decoded",
            measured_, 1e-3 / limits.most_line_s, 1e-3 / limits.least_line_s, limits.least_pulse_s * 1e6,
            limits.most_pulse_s * 1e6, least_field_lines, most_field_lines, most_vertical_sync_lines);
    }

private:
    [[nodiscard]] bool is_on_every_line(const LineRun& run) const {
        constexpr double all_lines = 0.95;  // but for those around vertical sync
        return static_cast<double>(run.starts.size()) * run.period > all_lines * trace_.length();
    }

    /// The most pulses at regular distances, with either polarity and with the depths that sync can have in
    /// a bright picture and in a black one. A white bar is regular too, but is not on every line.
    [[nodiscard]] std::pair<LineRun, float> longest_run(const LineLimits& limits) const {
        const float range = trace_.usual_range();
        std::pair<LineRun, float> best;  // with its sign
        for (const float part : {0.25F, 0.35F, 0.6F, 1.0F, 0.14F}) {
            for (const float sign : {1.0F, -1.0F}) {
                const auto regular = [&](const std::vector<SyncPulse>& pulses) {
                    return regular_pulses(pulses, limits.least_line_s * rate_hz_,
                                          limits.most_line_s * rate_hz_);
                };
                const std::vector<SyncPulse> pulses =
                    with_widths(trace_.pulses({sign, part * range}), limits.least_pulse_s * rate_hz_,
                                limits.most_pulse_s * rate_hz_);
                LineRun run = regular(line_pulses(pulses, regular(pulses).width));
                if (run.depth > 0 &&
                    run.starts.size() > std::max(least_lines_to_lock, best.first.starts.size()))
                    best = {std::move(run), sign};
            }
            if (is_on_every_line(best.first)) break;
        }
        return best;
    }

    std::optional<CompositeLock> find_lock(bool /*has_ended*/) override {
        auto [run, sign] = longest_run(television_lines);
        bool is_television = true;
        if (!is_on_every_line(run)) {  // it may be a white bar, opposite a sync that no television takes
            const auto [other, other_sign] = longest_run(any_lines);
            const double pulse_s = other.width / rate_hz_;
            const bool is_odd =
                pulse_s < television_lines.least_pulse_s || pulse_s > television_lines.most_pulse_s;
            if (run.starts.empty() || (is_odd && other_sign != sign && is_on_every_line(other))) {
                run = other;
                sign = other_sign;
                is_television = false;
            }
        }
        if (run.starts.empty()) return std::nullopt;
        const SyncShape shape{sign, run.depth};
        CompositeLock lock =
            measure_fields(trace_.pulses(shape), shape, run, static_cast<double>(samples.begin()));
        const bool is_short = 4 * lock.field_lines < raster_525.frame_lines + raster_625.frame_lines;
        lock.raster = is_short ? &raster_525 : &raster_625;
        lock.line_s = line_s_to_count(run.period / rate_hz_, lock.raster->line_s);
        note_syncs(run, lock.field_lines);
        if (!is_television || !is_television_field(lock.field_lines)) return std::nullopt;
        const auto code_step = measure_code_step(samples, lock.next_sync + 100 * lock.period, lock.period);
        levels_.code_step = code_step.value_or(0);
        if (!code_step)
            measured_ = "Its samples seem to wrap around, as when signed ones are taken for unsigned";
        return code_step ? std::optional(lock) : std::nullopt;
    }

    /// Like a television, this takes sync for weak when the picture is too bright by it. That fades over some
    /// 20 s, so that one damaged field does not dim all that follow.
    void limit_white(float brightest) {
        constexpr float fading_a_field = 0.9998F;
        levels_.sync_weakness =
            std::max(fading_a_field * levels_.sync_weakness, brightest > most_white ? brightest : 1);
    }

    /// Moves the lock on to the next field. Empty if the field is not whole.
    std::optional<TelevisionField> read_field(CompositeLock& lock) {
        const Raster& raster = *lock.raster;
        constexpr int lines_before_sync = 2;  // which equalising pulses may fill
        const int lines_to_end = std::min(raster.lines_to_picture + raster.field_rows,
                                          static_cast<int>(lock.field_lines) - lines_before_sync);
        trace_.read(lock.next_sync - composite_rules.kept_lines * lock.period,
                    lock.next_sync + (lines_to_end + most_late_lines + 1) * lock.period);
        const std::vector<SyncPulse> all_pulses = trace_.pulses(lock.shape);
        const auto syncs = vertical_syncs(all_pulses, lock.period, static_cast<double>(samples.begin()));
        if (syncs.empty()) return std::nullopt;
        const auto lateness = [&](const VerticalSync& found) {
            return std::abs(found.start - lock.next_sync);
        };
        const double sync = std::ranges::min(syncs, {}, lateness).true_start(lock.sync_length);
        const double late_lines = std::round(2 * (sync - lock.next_sync) / lock.period) / 2;
        if (std::abs(late_lines) > most_late_lines) return std::nullopt;

        const std::vector<SyncPulse> pulses = line_pulses(all_pulses, lock.pulse_lines * lock.period);
        const double earliest = sync + (raster.lines_to_picture - 0.25) * lock.period;
        const auto pulse = std::ranges::lower_bound(pulses, earliest, {}, &SyncPulse::start);
        if (pulse == pulses.end()) return std::nullopt;
        const double first = earliest + std::fmod(pulse->start - earliest, lock.period);
        auto lines = follow_lines(pulses, {.first = first,
                                           .period = lock.period,
                                           .count = lines_to_end - raster.lines_to_picture,
                                           .smoothing_lines = 8,
                                           .loose_lines = 8});
        if (!lines || std::abs(lines->period / (lock.line_s * rate_hz_) - 1) > most_line_drift ||
            !samples.reaches(lines->starts.back() + 0.9 * lines->period))
            return std::nullopt;
        lock.period = lines->period;
        lock.shape.depth = lines->depth;
        lock.follow_scanning(first - earliest < lock.period / 2, late_lines);
        lock.last_sync = sync;
        lock.next_sync = sync + lock.field_lines * lock.period;
        const float range =
            trace_.bright_range(lines->starts, lock.pulse_lines * lock.period, lock.shape.sign);
        limit_white((range / lines->depth - 1) * raster.sync_depth);
        TelevisionField field{&samples, &raster, std::move(*lines), lock.shape.sign,
                              lock.pulse_lines * raster.line_s};
        field.porch_s = find_porch_s(field);
        return field;
    }

    std::optional<SampledFrame> read_frame(CompositeLock& lock) override {
        std::vector<TelevisionField> fields;
        double start = 0;
        while (fields.size() < (lock.is_interlaced ? 2 : 1)) {
            std::optional<TelevisionField> found = read_field(lock);
            lock.is_lost = !found;
            if (!found || (lock.is_interlaced && lock.was_top != fields.empty())) return std::nullopt;
            if (fields.empty()) start = lock.last_sync;
            fields.push_back(std::move(*found));
        }
        if (!has_started_ && is_secam(fields.front())) {
            fail(
                "found no video of NTSC or PAL in {}: at this rate and type it is SECAM. {}. Like the RF of "
                "a tape, SECAM is not decoded; make a video of it with another program",
                samples.input().name, measured_);
        }
        has_started_ = true;
        // Where interlace ends within a frame, its later field stands for both.
        SampledFrame frame = decoder_.decode(std::span(fields).last(lock.is_interlaced ? 2 : 1), levels_);
        const double lines = lock.field_lines * static_cast<double>(fields.size());
        frame.start = start;
        frame.samples = lines * lock.period;
        frame.seconds = lines * lock.line_s;
        if (lock.line_s != lock.raster->line_s ||
            std::abs(2 * lock.field_lines - lock.raster->frame_lines) > 1)
            frame.description +=
                fmt::format(" in fields of {:g} lines at {:.2f} kHz", lock.field_lines, 1e-3 / lock.line_s);
        if (levels_.sync_weakness > 1) frame.description += ", with weak sync";
        return frame;
    }

    CompositeLevels levels_;
    FieldDecoder decoder_;
    bool has_started_ = false;
};

}  // namespace

OwnedDecoder open_composite(const std::string& path, const SampledOptions& options, const Caller& caller) {
    return std::make_unique<CompositeDecoder>(open_samples(path, options, 1, caller), options.has_setup);
}

}  // namespace paneldrive
