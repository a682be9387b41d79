// Walks the chunks of a WAV, RF64 or Wave64 file. libsndfile would believe their lengths, and take the
// samples behind a wrong one for further chunks.
#pragma once

#include <sndfile.h>

#include <functional>
#include <optional>
#include <string>

namespace paneldrive {

/// Gives up to `count` bytes of a file from byte `at` on.
using LookAtBytes = std::function<std::string(sf_count_t at, sf_count_t count)>;

/// What a header says about samples that are plain integers or floats.
struct PlainSamples {
    SF_INFO info{};  ///< for libsndfile to read them as a file without a header
    sf_count_t first_byte = 0;
    sf_count_t stated_bytes = 0;
};

/// Empty for any other file, and for compressed samples.
std::optional<PlainSamples> find_wav_samples(const LookAtBytes& look);

/// Whether samples go on at byte `at`, and not chunks, tags, padding or nothing.
bool samples_follow(const LookAtBytes& look, sf_count_t at);

}  // namespace paneldrive
