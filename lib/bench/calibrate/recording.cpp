#include "bench/calibrate/recording.hpp"

#include <algorithm>

#include "bench/calibrate/light_log.hpp"
#include "bench/calibrate/stray_readings.hpp"
#include "core/base/quantity.hpp"
#include "core/base/statistics.hpp"
#include "core/io/file_kind.hpp"
#include "core/io/sound_file.hpp"
#include "judge/capture/waveforms.hpp"

namespace paneldrive {
namespace {

constexpr double longest_recording_s = 200;
constexpr std::size_t most_light_channels = 32;

/// Averages a channel's samples over each millisecond.
class TraceBuilder {
public:
    TraceBuilder(std::string name, std::size_t place) : trace_{std::move(name)}, place_(place) {}

    /// Of the channel among those of its file.
    [[nodiscard]] std::size_t place() const { return place_; }
    [[nodiscard]] std::size_t beyond_range() const { return trace_.strays; }

    /// A level that is no number is left out.
    void add(double time_s, double level) {
        constexpr double bin_s = 0.95e-3;
        if (std::isinf(level)) ++trace_.strays;
        if (!(std::abs(level) < 1e30)) return;
        if (count_ > 0 && level != last_)
            trace_.resolution = std::min(trace_.resolution, std::abs(level - last_));
        if (count_ > 0 && time_s - first_s_ >= bin_s) close_bin();
        if (count_ == 0) {
            first_s_ = time_s;
            sums_ = {0, 0, level, level};
        }
        sums_ = {sums_.time_s + time_s, sums_.mean + level, std::min(sums_.low, level),
                 std::max(sums_.high, level)};
        last_ = level;
        ++count_;
    }

    LightTrace finish() {
        if (count_ > 0) close_bin();
        return std::move(trace_);
    }

private:
    void close_bin() {
        trace_.samples.push_back({sums_.time_s / count_, sums_.mean / count_, sums_.low, sums_.high});
        count_ = 0;
    }

    LightTrace trace_;
    std::size_t place_;
    LightSample sums_;
    double first_s_ = 0;
    double last_ = 0;
    double count_ = 0;
};

using TraceBuilders = std::vector<TraceBuilder>;

TraceBuilders choose_channels(const Words& names, const std::string& wanted) {
    if (wanted.empty()) {
        TraceBuilders all;
        for (std::size_t i = 0; i < std::min(names.size(), most_light_channels); ++i)
            all.emplace_back(names[i], i);
        return all;
    }
    const std::size_t place = place_of_channel(names, wanted);
    return {{names[place], place}};
}

TraceBuilders read_light_log(InputFile file, const Panel& panel, const RecordingOptions& options,
                             const Caller& caller) {
    const std::string name = file.name();
    LightLog log(std::move(file), panel, options.rate_hz, caller);
    const Words names = log.channel_names();
    TraceBuilders builders = choose_channels(names, options.channel);
    constexpr std::size_t most_beyond_range = 3;  // so few are slips, such as a division by zero
    log.read(longest_recording_s, [&](double time_s, const std::vector<double>& levels) {
        for (TraceBuilder& builder : builders) {
            builder.add(time_s, levels[builder.place()]);
            if (builder.beyond_range() > most_beyond_range)
                fail("{}: column '{}' is clipped at {:.3f} s; lower the gain, or record a wider range", name,
                     names[builder.place()], time_s);
        }
    });
    return builders;
}

TraceBuilders read_light_session(const std::string& path, const RecordingOptions& options) {
    const Waveforms session = open_sr_waveforms(path);
    const Words names(session.names.begin(),
                      session.names.end() - static_cast<std::ptrdiff_t>(session.logic_count));
    if (names.empty()) fail("{} has no analog channel; record the sensor on one", path);
    const double rate_hz = session.rate_hz.value_or(static_cast<double>(options.rate_hz.value_or(0)));
    if (rate_hz < 1 || rate_hz > 1e15) fail("{} does not say its sample rate; give it with --rate", path);
    TraceBuilders builders = choose_channels(names, options.channel);
    for (TraceBuilder& builder : builders) {
        const ReadLevels read = session.reader_of({builder.place()});
        std::vector<float> levels(4096);
        for (std::int64_t done = 0;
             !levels.empty() && static_cast<double>(done) <= longest_recording_s * rate_hz;) {
            levels.resize(read(levels));
            for (const float level : levels) builder.add(static_cast<double>(done++) / rate_hz, level);
        }
    }
    return builders;
}

TraceBuilders read_light_sound(SoundFile& sound, const RecordingOptions& options) {
    constexpr std::size_t block_frames = 4096;
    Words names;
    for (int channel = 1; channel <= sound.channels(); ++channel) names.push_back(std::to_string(channel));
    TraceBuilders builders = choose_channels(names, options.channel);
    const auto rate_hz = static_cast<double>(options.rate_hz.value_or(sound.rate_hz()));
    std::vector<double> block(block_frames * names.size());
    for (std::int64_t done = 0; static_cast<double>(done) <= longest_recording_s * rate_hz;) {
        const std::size_t frames = sound.read(std::span(block)) / names.size();
        if (frames == 0) break;
        for (std::size_t frame = 0; frame < frames; ++frame, ++done) {
            for (TraceBuilder& builder : builders)
                builder.add(static_cast<double>(done) / rate_hz,
                            block[frame * names.size() + builder.place()]);
        }
    }
    return builders;
}

TraceBuilders read_light_channels(InputFile file, const Panel& panel, const RecordingOptions& options,
                                  const Caller& caller) {
    const std::string name = file.name();
    file.unpack_gzip();
    const std::string_view head = file.peek(sniffed_bytes);
    const FileKind kind = sniff(head, name, false);
    const bool is_csv = starts_as_text(head) || starts_as_unmarked_utf16(head) ||
                        lower_extension(without_gzip_extension(name)) == ".csv";
    // A column's name can look like the signature of a picture, such as "P5".
    const bool is_doubtful = kind.family == FileFamily::video && kind.remedy.empty();
    if (kind.family == FileFamily::unknown || is_doubtful) {
        const bool is_log = skip_to_text(file);
        if (is_log || is_csv) return read_light_log(std::move(file), panel, options, caller);
    }
    if (kind.family == FileFamily::zip) {
        refuse_unless_plain_zip(file);
        return read_light_session(name, options);
    }
    SoundFile sound(std::move(file));
    if (sound.refusal().empty()) return read_light_sound(sound, options);
    refuse_foreign(name, kind);
    fail("{} is not a CSV, a sigrok session or a whole sound file; save the recording as one of those", name);
}

}  // namespace

double LightTrace::interval_s() const {
    const std::size_t lag = std::min<std::size_t>(samples.size() - 1, 16);  // which evens out rounded times
    std::vector<double> intervals_s;
    for (std::size_t i = lag; i < samples.size(); i += lag)
        intervals_s.push_back((samples[i].time_s - samples[i - lag].time_s) / static_cast<double>(lag));
    return median_of(intervals_s);
}

std::vector<LightTrace> read_recording(InputFile file, const Panel& panel, const RecordingOptions& options,
                                       const Caller& caller) {
    constexpr double least_rate_hz = 200;
    constexpr double rate_tolerance = 0.05;
    const std::string name = file.name();
    std::vector<LightTrace> traces;
    for (TraceBuilder& builder : read_light_channels(std::move(file), panel, options, caller))
        traces.push_back(builder.finish());
    std::erase_if(traces, [](const LightTrace& trace) { return trace.samples.size() < 2; });
    if (traces.empty()) fail("{} is too short: it has next to no samples; record for 30 s or more", name);
    const double rate_hz = 1 / std::ranges::min(traces, {}, &LightTrace::interval_s).interval_s();
    if (rate_hz < least_rate_hz * (1 - rate_tolerance)) {
        fail(
            "{} has {:.3g} samples a second; record {} or more. If its times are not in seconds, name their "
            "unit in the heading, as in 'Time (ms)', or give --rate",
            name, rate_hz, least_rate_hz);
    }
    if (traces.front().end_s() > longest_recording_s)
        caller.notice(fmt::format("using the first {} s of {}", longest_recording_s, name));
    for (LightTrace& trace : traces) drop_stray_readings(trace);
    return traces;
}

}  // namespace paneldrive
