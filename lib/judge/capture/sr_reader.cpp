// A sigrok session, ours or a logic analyzer's.

#include <zip.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "core/base/limits.hpp"
#include "core/base/quantity.hpp"
#include "core/io/text_reader.hpp"
#include "core/record/pin_reader.hpp"
#include "judge/capture/logic_threshold.hpp"
#include "judge/capture/readers.hpp"
#include "judge/capture/waveforms.hpp"

namespace paneldrive {
namespace {

struct CloseZip {
    void operator()(zip_t* archive) const { zip_discard(archive); }
    void operator()(zip_file_t* member) const { zip_fclose(member); }
};
using Archive = std::unique_ptr<zip_t, CloseZip>;

/// Other programs save zip archives too.
void refuse_other_archive(zip_t* archive, const std::string& path) {
    const auto holds = [&](const char* member) { return zip_name_locate(archive, member, 0) >= 0; };
    if (holds("metadata")) return;
    if (holds("header")) fail("{} is a DSView session; export it from DSView as VCD or CSV", path);
    if (holds("meta.json")) fail("{} is a Saleae Logic session; export its raw data from Logic as CSV", path);
    if (holds("waveform.csv")) fail("{} is a Vivado ILA archive; unzip it and check its waveform.csv", path);
    if (holds("xl/workbook.xml") || holds("content.xml")) fail("{} is a spreadsheet; save it as CSV", path);
    fail("{} is a zip archive, but not a sigrok session; unzip it and check the capture inside", path);
}

Archive open_archive(const std::string& path) {
    if (path == "-")
        fail<UsageError>("a zip archive, such as an sr file, cannot be read from a pipe; give its name");
    int error = 0;
    Archive archive(zip_open(path.c_str(), ZIP_RDONLY, &error));
    if (!archive) fail("{} is not a whole sigrok session; was it cut short? Save it again", path);
    if (zip_get_num_entries(archive.get(), 0) > limits::archive_members) {
        fail("{} holds more than the limit of {} files; make a shorter capture", path,
             limits::archive_members);
    }
    refuse_other_archive(archive.get(), path);
    return archive;
}

/// The member `name`, or else its chunks `name-1`, `name-2` and so on, as one run of bytes.
class MemberChain {
public:
    MemberChain(zip_t* archive, std::string name, std::string path)
        : archive_(archive),
          name_(std::move(name)),
          path_(std::move(path)),
          member_(zip_fopen(archive, name_.c_str(), 0)),
          chunked_(!member_) {}

    std::size_t read(std::span<std::byte> bytes) {
        std::size_t done = 0;
        while (done < bytes.size()) {
            const zip_int64_t count =
                member_ ? zip_fread(member_.get(), &bytes[done], bytes.size() - done) : 0;
            if (count < 0)
                fail("{} is damaged in {}: {}; save it again", path_, name_,
                     zip_file_strerror(member_.get()));
            done += count;
            if (count > 0) continue;
            member_.reset(chunked_ ? zip_fopen(archive_, fmt::format("{}-{}", name_, ++chunk_).c_str(), 0)
                                   : nullptr);
            chunked_ = member_ != nullptr;
            if (!member_) break;
        }
        return done;
    }

    std::string read_text() {
        std::string text;
        std::array<char, 4096> piece{};
        while (const std::size_t count = read(std::as_writable_bytes(std::span(piece)))) {
            text.append(piece.data(), count);
            if (text.size() > limits::typed_file_bytes)
                fail("{}: {} is past the limit of 4 MiB", path_, name_);
        }
        return text;
    }

private:
    zip_t* archive_;
    std::string name_;
    std::string path_;
    std::unique_ptr<zip_file_t, CloseZip> member_;
    bool chunked_;
    int chunk_ = 0;
};

struct SrChannel {
    bool analog = false;
    int number = 0;
};

struct SrMetadata {
    std::string logic_member = "logic-1";
    double rate_hz = 0;
    std::size_t unit_bytes = 1;
    Words names;
    std::vector<SrChannel> channels;

    [[nodiscard]] bool is_stored(const SrChannel& channel) const {
        return channel.analog || static_cast<std::size_t>(channel.number) <= 8 * unit_bytes;
    }
};

bool is_bit_set(const std::byte* word, int bit) {
    return ((std::to_integer<int>(word[bit / 8]) >> (bit % 8)) & 1) != 0;
}

SrMetadata read_metadata(zip_t* archive, const std::string& path) {
    constexpr int most_channels = 1024;
    SrMetadata metadata;
    TextReader lines(InputFile(path + " (metadata)", MemberChain(archive, "metadata", path).read_text()));
    while (const auto line = lines.next_line()) {
        const std::size_t equals = line->find('=');
        if (equals == std::string_view::npos) continue;
        const std::string key = to_lower(trim(line->substr(0, equals)));
        const std::string value(trim(line->substr(equals + 1)));
        const auto count = [&](std::string_view digits, int most) {
            int number = 0;
            std::from_chars(digits.data(), digits.data() + digits.size(), number);
            if (number < 1 || number > most)
                lines.refuse("'{}' needs a number from 1 to {}", excerpt(*line), most);
            return number;
        };
        if (key == "capturefile") metadata.logic_member = value;
        if (key == "samplerate") metadata.rate_hz = parse_quantity(value, Dimension::hertz).value_or(0);
        if (key == "unitsize") metadata.unit_bytes = count(value, most_channels / 8);
        if (key.starts_with("probe") || key.starts_with("analog")) {
            const bool analog = key[0] == 'a';
            metadata.channels.push_back(
                {analog, count(std::string_view(key).substr(analog ? 6 : 5), most_channels)});
            metadata.names.push_back(value);
            if (metadata.names.size() > most_channels)
                lines.refuse("there are more than {} channels", most_channels);
        }
    }
    if (metadata.names.empty())
        fail("{} is a zip archive, but not a sigrok session: it names no channels; save the capture again",
             path);
    return metadata;
}

class SrReader : public PinReader {
public:
    explicit SrReader(const ReaderSource& source) : archive_(open_archive(source.path)) {
        const SrMetadata metadata = read_metadata(archive_.get(), source.path);
        clock.tick_hz =
            metadata.rate_hz > 0 ? metadata.rate_hz : static_cast<double>(source.rate_hz.value_or(0));
        if (clock.tick_hz < 1 || clock.tick_hz > 1e15)
            fail("{} does not say its sample rate; give it with --rate", source.path);
        clock.resolution_ticks = source.described ? 0 : 1;
        unit_bytes_ = metadata.unit_bytes;
        const std::vector<Wire> wires = source.channels->connect(metadata.names, source.path, source.caller);
        for (std::size_t i = 0; i < wires.size(); ++i) {
            const SrChannel& channel = metadata.channels[i];
            if (channel.analog && !wires[i].pins().empty()) {
                analog_.push_back(
                    {MemberChain(archive_.get(), fmt::format("analog-1-{}", channel.number), source.path),
                     wires[i], LogicThreshold(source.panel->logic_high_volts)});
                pins |= wires[i].pins();
            } else if (wires[i].logic_bit != 0 && metadata.is_stored(channel)) {
                probes_.emplace_back(channel.number - 1, wires[i].logic_bit);
                pins |= wires[i].pins();
            }
        }
        if (!probes_.empty()) logic_.emplace(archive_.get(), metadata.logic_member, source.path);
    }

private:
    struct AnalogProbe {
        MemberChain chain;
        Wire wire;
        LogicThreshold threshold;
    };

    void fill(PinBlock& block) override {
        std::size_t count = pins.empty() ? 0 : PinBlock::capacity;
        block.reset(count, pins);
        if (logic_) {
            words_.resize(count * unit_bytes_);
            count = logic_->read(words_) / unit_bytes_;
            for (const auto& [bit, pin] : probes_) {
                for (std::size_t i = 0; i < count; ++i) {
                    if (is_bit_set(&words_[i * unit_bytes_], bit)) block.logic[i] |= pin;
                }
            }
        }
        for (auto& [chain, wire, threshold] : analog_) {
            std::vector<float>& volts = wire.analog ? block.volts.at(*wire.analog) : levels_;
            volts.resize(count);
            count = chain.read(std::as_writable_bytes(std::span(volts))) / sizeof(float);
            for (std::size_t i = 0; i < count && !wire.analog; ++i) {
                if (threshold.is_high(volts[i])) block.logic[i] |= wire.logic_bit;
            }
        }
        block.truncate(count);
    }

    Archive archive_;
    std::size_t unit_bytes_ = 1;
    std::optional<MemberChain> logic_;
    std::vector<std::pair<int, LogicWord>> probes_;
    std::vector<AnalogProbe> analog_;
    std::vector<std::byte> words_;
    std::vector<float> levels_;
};

/// Reads each channel apart from the others, so one may be asked for twice.
ReadLevels sr_level_reader(const std::string& path, const SrMetadata& metadata,
                           const std::vector<SrChannel>& channels) {
    struct Members {
        Archive archive;
        std::vector<MemberChain> chains;
    };
    const auto members = std::make_shared<Members>(Members{open_archive(path)});
    for (const auto& [analog, number] : channels) {
        members->chains.emplace_back(members->archive.get(),
                                     analog ? fmt::format("analog-1-{}", number) : metadata.logic_member,
                                     path);
    }
    return [members, channels, unit_bytes = metadata.unit_bytes](std::span<float> levels) {
        std::size_t count = levels.size() / channels.size();
        for (std::size_t place = 0; place < channels.size(); ++place) {
            const std::size_t sample_bytes = channels[place].analog ? sizeof(float) : unit_bytes;
            const int bit = channels[place].number - 1;
            std::vector<std::byte> bytes(count * sample_bytes);
            count = members->chains[place].read(bytes) / sample_bytes;
            for (std::size_t i = 0; i < count; ++i) {
                float& level = levels[i * channels.size() + place];
                if (channels[place].analog)
                    std::memcpy(&level, &bytes[i * sample_bytes], sizeof(float));
                else
                    level = is_bit_set(&bytes[i * sample_bytes], bit) ? 1 : 0;
            }
        }
        return count * channels.size();
    };
}

}  // namespace

Waveforms open_sr_waveforms(const std::string& path) {
    const SrMetadata metadata = read_metadata(open_archive(path).get(), path);
    Waveforms waveforms;
    if (metadata.rate_hz > 0) waveforms.rate_hz = metadata.rate_hz;
    std::vector<SrChannel> channels;
    for (const bool analog : {true, false}) {
        for (std::size_t i = 0; i < metadata.names.size(); ++i) {
            const SrChannel& channel = metadata.channels[i];
            if (channel.analog != analog || !metadata.is_stored(channel)) continue;
            channels.push_back(channel);
            waveforms.names.push_back(without_controls(metadata.names[i]));
            waveforms.logic_count += analog ? 0 : 1;
        }
    }
    waveforms.reader_of = [=](const std::vector<std::size_t>& places) {
        std::vector<SrChannel> chosen(places.size());
        std::ranges::transform(places, chosen.begin(), [&](std::size_t place) { return channels.at(place); });
        return sr_level_reader(path, metadata, chosen);
    };
    return waveforms;
}

std::string read_sr_description(const std::string& path) {
    const Archive archive = open_archive(path);
    return MemberChain(archive.get(), "paneldrive.json", path).read_text();
}

ReaderPtr open_sr_reader(const ReaderSource& source) {
    return std::make_unique<SrReader>(source);
}

}  // namespace paneldrive
