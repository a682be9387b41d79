#include "core/io/wav_chunks.hpp"

#include <algorithm>
#include <array>

#include "core/base/arithmetic.hpp"
#include "core/base/little_endian.hpp"
#include "core/base/words.hpp"

namespace paneldrive {
namespace {

/// Reads a "fmt " chunk, which is Microsoft's WAVEFORMATEX or WAVEFORMATEXTENSIBLE.
std::optional<SF_INFO> plain_wav_format(std::string chunk) {
    constexpr int integers = 1;
    constexpr int floats = 3;
    constexpr int a_law = 6;
    constexpr int mu_law = 7;
    constexpr int extensible = 0xFFFE;
    constexpr std::array by_bytes{SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24, SF_FORMAT_PCM_32};
    chunk.resize(26);
    const auto field = [&](int at, int size) {
        return static_cast<int>(from_little_endian(chunk.substr(at, size)));
    };
    const int coding = field(0, 2) == extensible ? field(24, 2) : field(0, 2);
    const int bytes = (field(14, 2) + 7) / 8;
    SF_INFO info{.samplerate = field(4, 4), .channels = field(2, 2)};
    if (coding == integers && bytes >= 1 && bytes <= 4) info.format = by_bytes.at(bytes - 1);
    if (coding == floats && bytes == 4) info.format = SF_FORMAT_FLOAT;
    if (coding == floats && bytes == 8) info.format = SF_FORMAT_DOUBLE;
    if (coding == a_law && bytes == 1) info.format = SF_FORMAT_ALAW;
    if (coding == mu_law && bytes == 1) info.format = SF_FORMAT_ULAW;
    if (info.format == 0 || field(12, 2) != info.channels * bytes) return std::nullopt;
    info.format |= SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
    return info;
}

/// No sum of a few of these can overflow.
sf_count_t chunk_length(std::string_view field) {
    return static_cast<sf_count_t>(std::min(from_little_endian(field), std::uint64_t{1} << 56U));
}

bool is_chunk_name(std::string_view name) {
    return name.size() == 4 && is_plain_name(name, "_ ");
}

}  // namespace

std::optional<PlainSamples> find_wav_samples(const LookAtBytes& look) {
    const std::string start = look(0, 16);
    const bool is_wave64 = start.starts_with("riff");
    const bool is_rf64 = start.starts_with("RF64") || start.starts_with("BW64");
    if (!is_wave64 && !is_rf64 && !start.starts_with("RIFF")) return std::nullopt;
    // Wave64 has names of 16 bytes, and lengths of 8 that count the chunk's own header.
    const int name_bytes = is_wave64 ? 16 : 4;
    const int header_bytes = is_wave64 ? 24 : 8;
    const int step_bytes = is_wave64 ? 8 : 2;
    std::optional<SF_INFO> info;
    std::optional<sf_count_t> rf64_bytes;
    for (sf_count_t at = header_bytes + name_bytes;;) {
        const std::string header = look(at, header_bytes);
        if (std::ssize(header) < header_bytes || !is_chunk_name(header.substr(0, 4))) return std::nullopt;
        at += header_bytes;
        const sf_count_t bytes =
            std::max<sf_count_t>(0, chunk_length(header.substr(name_bytes)) - (is_wave64 ? header_bytes : 0));
        if (header.starts_with("fmt ")) info = plain_wav_format(look(at, 26));
        if (header.starts_with("ds64") && is_rf64) rf64_bytes = chunk_length(look(at + 8, 8));
        if (header.starts_with("data")) {
            if (!info) return std::nullopt;
            const bool is_repeated = is_wave64 && look(at, 16) == start;  // as sox writes it to a pipe
            return PlainSamples{*info, is_repeated ? 2 * at : at, rf64_bytes.value_or(bytes)};
        }
        at += rounded_up(bytes, step_bytes);
    }
}

bool samples_follow(const LookAtBytes& look, sf_count_t at) {
    constexpr sf_count_t most_padding_bytes = 1 << 16;
    constexpr sf_count_t most_chunk_bytes = 1 << 24;
    const std::string next = look(at, most_padding_bytes);
    const std::size_t padding = next.find_first_not_of('\0');
    if (padding == std::string::npos) return std::ssize(next) == most_padding_bytes;
    if (padding >= 8) return true;
    const std::string_view chunk = std::string_view(next).substr(padding);
    const auto starts_with = [&](std::string_view tag) { return chunk.starts_with(tag); };
    const bool is_wave64_chunk = chunk.size() >= 24 && chunk.substr(4, 4) == "\xF3\xAC\xD3\x11";
    if (chunk.size() < 8 || is_wave64_chunk ||
        std::ranges::any_of(std::array{"LIST", "list/", "ID3", "TAG", "APETAG"}, starts_with))
        return false;
    // Samples can look like a name, but hardly also like a length that leads to the end or to another name.
    const auto bytes = static_cast<sf_count_t>(
        std::min(from_little_endian(chunk.substr(4, 4)), big_endian(chunk.substr(4, 4))));
    if (!is_chunk_name(chunk.substr(0, 4)) || bytes > most_chunk_bytes) return true;
    const std::string beyond = look(at + static_cast<sf_count_t>(padding) + 8 + bytes + bytes % 2, 4);
    return !beyond.empty() && !is_chunk_name(beyond);
}

}  // namespace paneldrive
