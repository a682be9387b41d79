#include "bench/calibrate/recording.hpp"

#include <algorithm>

#include "bench/calibrate/light_log.hpp"
#include "core/base/arithmetic.hpp"
#include "core/io/file_kind.hpp"
#include "core/io/sound_file.hpp"
#include "judge/capture/waveforms.hpp"

namespace paneldrive {
namespace {

constexpr double longest_recording_s = 200;
constexpr std::size_t most_light_channels = 32;

/// Averages a channel's samples over each millisecond.
struct TraceBuilder {
    /// A level that is no number is left out.
    void add(double time_s, double level) {
        constexpr double bin_s = 0.95e-3;
        constexpr double largest_level = 1e30;  // instruments mark a missing level with 9.91e37
        if (std::isinf(level)) ++trace.strays;
        if (!(std::abs(level) < largest_level)) return;
        if (count > 0 && level != last) trace.resolution = std::min(trace.resolution, std::abs(level - last));
        if (time_s - bin_start_s >= bin_s) {
            trace.samples.push_back({time_s, level, level, level});
            bin_start_s = time_s;
            count = 0;
        }
        last = level;
        ++count;
        LightSample& bin = trace.samples.back();
        bin = {bin.time_s + (time_s - bin.time_s) / count, bin.mean + (level - bin.mean) / count,
               std::min(bin.low, level), std::max(bin.high, level)};
    }

    LightTrace trace;
    std::size_t place = 0;  ///< of the channel among those of its file
    double bin_start_s = -HUGE_VAL;
    double count = 0;  ///< of the levels in that bin
    double last = 0;
};

using TraceBuilders = std::vector<TraceBuilder>;

TraceBuilders choose_channels(const Words& names, const std::string& wanted) {
    const std::size_t first = wanted.empty() ? 0 : place_of_channel(names, wanted);
    const std::size_t end = wanted.empty() ? std::min(names.size(), most_light_channels) : first + 1;
    TraceBuilders builders;
    for (std::size_t place = first; place < end; ++place) builders.push_back({{names[place]}, place});
    return builders;
}

TraceBuilders read_light_log(InputFile file, const RecordingOptions& options, const Caller& caller) {
    const std::string name = file.name();
    LightLog log(std::move(file), options.rate_hz, caller);
    TraceBuilders builders = choose_channels(log.channel_names(), options.channel);
    for (TraceBuilder& builder : builders) builder.trace.is_text = true;
    constexpr std::size_t most_beyond_range = 3;  // so few are slips, such as a division by zero
    log.read(longest_recording_s, [&](double time_s, const std::vector<double>& levels) {
        for (TraceBuilder& builder : builders) {
            builder.add(time_s, levels[builder.place]);
            if (builder.trace.strays > most_beyond_range)
                fail("{}: column '{}' is clipped at {:.3f} s; lower the gain, or record a wider range", name,
                     builder.trace.name, time_s);
        }
    });
    return builders;
}

/// `read` gives a level for each of the `names` in turn.
TraceBuilders read_even_levels(const ReadLevels& read, const Words& names, double rate_hz,
                               const std::string& wanted) {
    constexpr std::size_t block_frames = 4096;
    TraceBuilders builders = choose_channels(names, wanted);
    std::vector<float> block(block_frames * names.size());
    for (std::int64_t done = 0;
         !block.empty() && static_cast<double>(done) <= longest_recording_s * rate_hz;) {
        block.resize(read(block));
        for (std::size_t at = 0; at + names.size() <= block.size(); at += names.size(), ++done) {
            for (TraceBuilder& builder : builders)
                builder.add(static_cast<double>(done) / rate_hz, block[at + builder.place]);
        }
    }
    return builders;
}

TraceBuilders read_light_session(const std::string& path, const RecordingOptions& options) {
    Waveforms session = open_sr_waveforms(path);
    session.names.resize(session.names.size() - session.logic_count);
    if (session.names.empty()) fail("{} has no analog channel; record the sensor on one", path);
    const double rate_hz =
        options.rate_hz ? static_cast<double>(*options.rate_hz) : session.rate_hz.value_or(0);
    if (rate_hz < 1 || rate_hz > 1e15) fail("{} does not say its sample rate; give it with --rate", path);
    // One at a time, so that a short channel does not end the others.
    TraceBuilders builders = choose_channels(session.names, options.channel);
    for (TraceBuilder& builder : builders)
        builder = read_even_levels(session.reader_of({builder.place}), {builder.trace.name}, rate_hz, "")[0];
    return builders;
}

TraceBuilders read_light_sound(SoundFile& sound, const RecordingOptions& options) {
    Words names;
    for (int channel = 1; channel <= sound.channels(); ++channel) names.push_back(std::to_string(channel));
    return read_even_levels([&](std::span<float> levels) { return sound.read(levels); }, names,
                            static_cast<double>(options.rate_hz.value_or(sound.rate_hz())), options.channel);
}

TraceBuilders read_light_channels(InputFile file, const RecordingOptions& options, const Caller& caller) {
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
        if (is_log || is_csv) return read_light_log(std::move(file), options, caller);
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

std::vector<LightTrace> read_recording(InputFile file, const RecordingOptions& options,
                                       const Caller& caller) {
    constexpr double least_rate_hz = 200;
    constexpr double rate_tolerance = 0.05;
    const std::string name = file.name();
    std::vector<LightTrace> traces;
    for (TraceBuilder& builder : read_light_channels(std::move(file), options, caller)) {
        if (builder.trace.samples.size() >= 2) traces.push_back(std::move(builder.trace));
    }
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
