#include "input/sampled/sampled_source.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/io/file_kind.hpp"

namespace paneldrive {
namespace {

/// All of SampleType but its last, f64.
constexpr Spelling<SampleType, 5> raw_type_spelling{"sample type", {"s16", "u16", "s8", "u8", "f32"}};

bool parse_setup(std::string_view value) {
    const std::string word = to_lower(value);
    if (word == "on" || word == "yes" || word == "true" || word == "1" || word == "7.5") return true;
    if (word == "off" || word == "no" || word == "false" || word == "0") return false;
    fail<UsageError>("setup={} is neither on (black at 7.5 IRE) nor off", excerpt(value));
}

float parse_white(std::string_view value) {
    const auto white = parse_quantity(value, Dimension::volts);
    if (!white || *white < 1e-6 || *white > 1e9)
        fail<UsageError>("white={} is not a level above black; write it as white=0.7", excerpt(value));
    return static_cast<float>(*white);
}

void read_sampled_option(std::string_view pair, const Words& keys, SampledOptions& options) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string_view::npos)
        fail<UsageError>("--input-option '{}' is not KEY=VALUE; write it as rate=13.5M", excerpt(pair));
    const std::string& key = keys.at(choose_word("--input-option", trim(pair.substr(0, equals)), keys));
    const std::string_view value = trim(pair.substr(equals + 1));
    if (key == "rate") options.rate_hz = static_cast<double>(parse_rate_hz(value));
    if (key == "type") options.type = raw_type_spelling.parse(value);
    if (key == "setup") options.has_setup = parse_setup(value);
    if (key == "json") options.json_path = value;
    if (key == "white") options.white = parse_white(value);
    if (key == "channels") options.channels = split(value, ',');
    options.given_keys.push_back(key);
}

}  // namespace

void SampledOptions::warn_of_no_effect(const Words& keys, const std::string& reason,
                                       const Caller& caller) const {
    for (const std::string& key : keys) {
        if (std::ranges::count(given_keys, key) > 0)
            caller.warning(fmt::format("the option {}= has no effect, because {}", key, reason));
    }
}

bool is_named_tbc(const std::string& path) {
    const std::string extension = lower_extension(path);
    return extension == ".tbc" || extension == ".tbcy" || extension == ".tbcc";
}

std::optional<SampledOptions> read_sampled_options(const SourceOptions& source) {
    const bool named_tbc = is_named_tbc(source.path);
    SampledOptions options;
    Words keys{"rate", "type", "channels"};
    if (same_word(source.format, "vga")) {
        options.kind = SampledKind::vga;
        keys.emplace_back("white");
    } else if (same_word(source.format, "composite") || (named_tbc && source.format.empty())) {
        keys.insert(keys.end(), {"setup", "json"});
    } else {
        return std::nullopt;
    }
    for (const std::string& pair : source.format_options) read_sampled_option(pair, keys, options);
    if (source.video_track.value_or(1) != 1)
        fail<UsageError>("sampled video has only one video track; leave out --video-track");

    if (options.kind == SampledKind::vga) return options;
    // With a rate, a .tbc file that has lost its metadata is read as raw samples.
    if (!options.json_path.empty() || (named_tbc && !options.rate_hz)) options.kind = SampledKind::tbc;
    return options;
}

}  // namespace paneldrive
