// Reads the .tbc files of ld-decode and vhs-decode: composite video in which every line has the same length.
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/base/limits.hpp"
#include "core/io/destination.hpp"
#include "core/io/text_reader.hpp"
#include "input/sampled/field_decoder.hpp"

namespace paneldrive {
namespace {

/// What the JSON beside a .tbc file says.
struct TbcDescription {
    const Raster* raster = nullptr;
    int line_samples = 0;
    double picture_centre = 0;  ///< a sample of each line
    float black = 0;            ///< with full scale at -1 and 1
    float white = 0;
    std::vector<bool> is_first_field;
};

constexpr int tbc_lines_to_picture = 22;  // a field starts with line 1, 264 or 314

int stored_field_lines(const Raster& raster) {
    return (raster.frame_lines + 1) / 2;
}

/// Keeps only one bit of each field's record, because those of a long tape take hundreds of megabytes.
nlohmann::json parse_tbc_json(const std::string& path, std::vector<bool>& is_first_field) {
    using Json = nlohmann::json;
    const auto keep = [&](int depth, Json::parse_event_t event, Json& value) {
        if (depth != 2 || event != Json::parse_event_t::object_end || !value.contains("isFirstField"))
            return true;
        is_first_field.push_back(value["isFirstField"] == true);
        return false;
    };
    InputFile file(path);
    if (file.size_bytes().value_or(0) < std::int64_t{limits::text_line_bytes})
        return Json::parse(read_text(std::move(file)), keep, false, true);
    return Json::parse(std::ifstream(path), keep, false);
}

/// Adds the chroma, which lies around the middle code, to the luma.
SampleInput with_chroma_added(SampleInput luma, const SampleInput& chroma) {
    SampleInput sum = luma;
    sum.type = SampleType::f32;
    sum.read = [luma = std::move(luma), chroma, stored = std::vector<std::byte>(),
                levels = std::vector<float>()](std::span<std::byte> buffer) mutable {
        auto* sums = reinterpret_cast<float*>(buffer.data());
        stored.resize(buffer.size() / 2);
        const std::size_t count = luma.read(stored) / 2;
        kernels::read_levels(SampleType::u16, stored.data(), 1, count, sums);
        levels.resize(std::min(count, chroma.read(stored) / 2));
        kernels::read_levels(SampleType::u16, stored.data(), 1, levels.size(), levels.data());
        std::transform(levels.begin(), levels.end(), sums, sums, std::plus{});
        return count * sizeof(float);
    };
    return sum;
}

class TbcDecoder : public SampledDecoder {
public:
    explicit TbcDecoder(TbcDescription description) : tbc_(std::move(description)) {}

    std::optional<SampledFrame> step(SampleWindow& samples) override {
        const double start = field_start(field_);
        std::optional<SampledFrame> frame;
        if (is_first(field_) && !is_first(field_ + 1) && samples.reaches(field_start(field_ + 2) - 1)) {
            frame = decoder_.decode(samples, std::array{field_at(field_), field_at(field_ + 1)},
                                    {.stated = std::pair(tbc_.black, tbc_.white)});
            frame->start = start;
            frame->samples = field_start(2);
            frame->seconds = tbc_.raster->frame_lines * tbc_.raster->line_s;
        }
        field_ += frame ? 2 : 1;
        samples.reaches(field_start(field_) - 1);
        samples.release_before(field_start(field_));
        return frame;
    }

    [[nodiscard]] std::string advice() const override {
        return "It must hold both fields of a frame; check that it is whole, and that the JSON is its own";
    }

private:
    [[nodiscard]] double field_start(std::size_t field) const {
        return static_cast<double>(field) * stored_field_lines(*tbc_.raster) * tbc_.line_samples;
    }

    /// The JSON of a file that is still being written lacks the last fields. They are taken to alternate.
    [[nodiscard]] bool is_first(std::size_t field) const {
        const std::vector<bool>& known = tbc_.is_first_field;
        if (field < known.size()) return known[field];
        return ((field - known.size()) % 2 == 0) == (known.empty() || !known.back());
    }

    [[nodiscard]] TelevisionField field_at(std::size_t index) const {
        const Raster& raster = *tbc_.raster;
        TelevisionField field{
            &raster,
            {.period = 1.0 * tbc_.line_samples, .depth = (tbc_.white - tbc_.black) * raster.sync_depth}};
        const double sync = tbc_.picture_centre - field.samples_in(raster.picture_centre_s());
        for (int row = 0; row < raster.field_rows; ++row)
            field.lines.starts.push_back(field_start(index) +
                                         (tbc_lines_to_picture + row) * field.lines.period + sync);
        field.lines.lengths.assign(raster.field_rows, field.lines.period);
        return field;
    }

    TbcDescription tbc_;
    FieldDecoder decoder_;
    std::size_t field_ = 0;
};

TbcDescription read_tbc_json(const std::string& path) {
    if (!file_exists(path)) {
        fail(
            "a .tbc file needs its JSON, but there is no {}; put it there, or name it with --input-option "
            "json=FILE",
            path);
    }
    TbcDescription tbc;
    const nlohmann::json json = parse_tbc_json(path, tbc.is_first_field);
    if (json.is_discarded())
        fail("{} is not valid JSON; it may be cut short, so decode the capture again", path);
    const auto number = [&](const char* key, double least, double most) {
        const nlohmann::json::json_pointer place(fmt::format("/videoParameters/{}", key));
        const double value =
            json.contains(place) && json[place].is_number() ? json[place].get<double>() : least - 1;
        if (value >= least && value <= most) return value;
        fail("{} needs videoParameters.{} from {} to {}; use the JSON that ld-decode wrote", path, key, least,
             most);
    };
    const double lines =
        number("fieldHeight", stored_field_lines(raster_525), stored_field_lines(raster_625));
    tbc.raster = lines == stored_field_lines(raster_525) ? &raster_525 : &raster_625;
    if (lines != stored_field_lines(*tbc.raster))
        fail("{} needs a videoParameters.fieldHeight of 263 or 313; use the JSON that ld-decode wrote", path);
    tbc.line_samples = static_cast<int>(number("fieldWidth", 760, 4096));
    const double left = number("activeVideoStart", 0, tbc.line_samples);
    tbc.picture_centre = (left + number("activeVideoEnd", left, tbc.line_samples) - 1) / 2;
    const double black = number("black16bIre", 0, 65'000);
    tbc.black = static_cast<float>(black / 32'768 - 1);
    tbc.white = static_cast<float>(number("white16bIre", black + 256, 131'072) / 32'768 - 1);
    return tbc;
}

/// If the chroma is in a file of its own, NAME_chroma.tbc, it is added in.
SampleInput open_tbc_samples(const SourceOptions& source, const TbcDescription& description,
                             const Caller& caller) {
    SampleInput luma = raw_samples(InputFile(source.path, caller.should_stop), SampleType::u16, 1);
    luma.rate_hz = description.line_samples / description.raster->line_s;
    const std::string chroma_path =
        std::filesystem::path(source.path).replace_extension().string() + "_chroma.tbc";
    if (!file_exists(chroma_path)) return luma;
    caller.notice(fmt::format("taking the colour of {} from {}", luma.name, chroma_path));
    return with_chroma_added(std::move(luma),
                             raw_samples(InputFile(chroma_path, caller.should_stop), SampleType::u16, 1));
}

}  // namespace

SampledVideo open_tbc(const SourceOptions& source, const SampledOptions& options, const Caller& caller) {
    const TbcDescription tbc = read_tbc_json(options.json_path);
    return {open_tbc_samples(source, tbc, caller), std::make_unique<TbcDecoder>(tbc)};
}

}  // namespace paneldrive
