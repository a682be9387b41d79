#include "bench/calibrate/recording.hpp"

#include <algorithm>

#include "core/base/quantity.hpp"
#include "core/io/file_kind.hpp"
#include "core/io/sound_file.hpp"
#include "judge/capture/csv_time.hpp"
#include "judge/capture/readers.hpp"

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

    /// A level that is no number is left out.
    void add(double time_s, double level) {
        constexpr double bin_s = 0.95e-3;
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
    const std::int64_t number = parse_whole(wanted).value_or(0);
    const bool counted = number >= 1 && number <= std::ssize(names) && std::ranges::count(names, wanted) == 0;
    const std::size_t place = counted ? number - 1 : choose_word("channel", wanted, names);
    return {{names[place], place}};
}

TraceBuilders read_light_csv(InputFile file, const Panel& panel, const RecordingOptions& options) {
    CsvTable table(std::move(file));
    const ChannelMap no_pins(panel, {});
    const std::vector<CsvColumn> columns =
        find_columns(table, {.panel = &panel, .channels = &no_pins, .rate_hz = options.rate_hz});
    std::optional<CsvTimeColumn> time;
    if (table.number_columns().size() > 1)
        time = CsvTimeColumn::find(table, columns, std::vector<bool>(columns.size()));
    std::vector<std::size_t> places = table.number_columns();
    if (time) std::erase(places, time->column());
    Words names;
    for (const std::size_t column : places) names.push_back(excerpt(columns[column].name));
    TraceBuilders builders = choose_channels(names, options.channel);

    if (options.rate_hz) time.reset();
    using enum CsvTimeColumn::Kind;
    const auto tick_hz = options.rate_hz ? static_cast<double>(*options.rate_hz)
                         : time && (time->kind() == elapsed || time->kind() == time_of_day)
                             ? time->tick_hz()
                             : stated_sample_rate_hz(table, columns);
    if (!tick_hz)
        fail(
            "{} has no column of times among '{}', and does not say its sample rate; head that column 'Time "
            "(s)' or 'Time (ms)', or give --rate",
            table.name(), join(names, "', '"));
    Cells cells;
    for (std::int64_t row = 0; table.next_row(cells); ++row) {
        cells.resize(std::max(cells.size(), table.number_columns().back() + 1));
        const double time_s = static_cast<double>(time ? time->tick_of(cells, table) : row) / *tick_hz;
        for (TraceBuilder& builder : builders) {
            const std::size_t column = places[builder.place()];
            if (is_unknown_level(cells[column]) || same_word(cells[column], "nan")) continue;
            const auto level =
                parse_quantity(cells[column], Dimension::volts, columns[column].unit_volts().value_or(1));
            if (side_of_range(cells[column]) != 0)
                table.refuse(
                    fmt::format("column {} is clipped; lower the gain, or record a wider range", column + 1));
            if (!level)
                table.refuse(fmt::format("'{}' in column {} is not a level; correct or remove the row",
                                         excerpt(cells[column]), column + 1));
            builder.add(time_s, *level);
        }
        if (time_s > longest_recording_s) break;
    }
    return builders;
}

TraceBuilders read_light_session(const std::string& path, const Panel& panel,
                                 const RecordingOptions& options) {
    const Words names = sr_analog_channels(path);
    if (names.empty()) fail("{} has no analog channel; record the sensor on one", path);
    TraceBuilders builders = choose_channels(names, options.channel);
    for (TraceBuilder& builder : builders) {
        // The reader gives pins, so the channel poses as the first video pin.
        const ChannelMap channels(panel, {panel.video_pins.front() + "=" + names[builder.place()]});
        const ReaderPtr reader = open_sr_reader(
            {.path = path, .panel = &panel, .channels = &channels, .rate_hz = options.rate_hz});
        double time_s = 0;
        for (PinBlock block; time_s <= longest_recording_s && reader->read(block);) {
            for (std::size_t i = 0; i < block.volts[0].size(); ++i) {
                time_s = static_cast<double>(block.tick(i)) / reader->clock.tick_hz;
                builder.add(time_s, block.volts[0][i]);
            }
        }
    }
    return builders;
}

TraceBuilders read_light_sound(SoundFile& sound, const RecordingOptions& options) {
    constexpr std::size_t block_frames = 4096;
    Words names;
    for (int channel = 1; channel <= sound.channels(); ++channel) names.push_back(std::to_string(channel));
    TraceBuilders builders = choose_channels(names, options.channel);
    std::vector<double> block(block_frames * names.size());
    for (std::int64_t done = 0; static_cast<double>(done) <= longest_recording_s * sound.rate_hz();) {
        const std::size_t frames = sound.read(std::span(block)) / names.size();
        if (frames == 0) break;
        for (std::size_t frame = 0; frame < frames; ++frame, ++done) {
            for (TraceBuilder& builder : builders)
                builder.add(static_cast<double>(done) / sound.rate_hz(),
                            block[frame * names.size() + builder.place()]);
        }
    }
    return builders;
}

TraceBuilders read_light_channels(InputFile file, const Panel& panel, const RecordingOptions& options) {
    const std::string name = file.name();
    file.unpack_gzip();
    const std::string_view head = file.peek(sniffed_bytes);
    const FileKind kind = sniff(head, name, false);
    const bool is_csv = starts_as_text(head) || starts_as_unmarked_utf16(head) ||
                        lower_extension(without_gzip_extension(name)) == ".csv";
    // A column's name can look like the signature of a picture, such as "P5".
    const bool is_doubtful = kind.family == FileFamily::video && kind.remedy.empty();
    if (is_csv && (kind.family == FileFamily::unknown || is_doubtful))
        return read_light_csv(std::move(file), panel, options);
    if (kind.family == FileFamily::zip) {
        refuse_unless_plain_zip(file);
        return read_light_session(name, panel, options);
    }
    SoundFile sound(std::move(file));
    if (sound.refusal().empty()) return read_light_sound(sound, options);
    refuse_foreign(name, kind);
    fail("{} is not a CSV, a sigrok session or a whole sound file; save the recording as one of those", name);
}

}  // namespace

std::vector<LightTrace> read_recording(InputFile file, const Panel& panel, const RecordingOptions& options,
                                       const Caller& caller) {
    constexpr double least_rate_hz = 200;
    constexpr double rate_tolerance = 0.05;
    const std::string name = file.name();
    std::vector<LightTrace> traces;
    for (TraceBuilder& builder : read_light_channels(std::move(file), panel, options))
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
    return traces;
}

}  // namespace paneldrive
