// What the fuzzers of sampled video run. A frame is far longer than a fuzzer's input, so that input is a
// list of edits to good samples.
#pragma once

#include <string>
#include <string_view>

#include "core/base/little_endian.hpp"

namespace paneldrive::test {

/// Two frames of NTSC as u8 at 14.318182 MS/s, with 910 samples a line.
inline std::string plain_ntsc_samples() {
    std::string samples;
    for (int half_line = 0; half_line < 2100; ++half_line) {
        const bool is_broad = half_line % 525 >= 6 && half_line % 525 < 12;
        const int pulse = is_broad ? 388 : half_line % 2 == 0 ? 67 : 0;
        samples.append(pulse, 10).append(455 - pulse, 70);
        for (std::size_t i = samples.size() - 455 + 76; pulse == 67 && i < samples.size() - 455 + 112; ++i)
            samples[i] = static_cast<char>(i % 4 < 2 ? 90 : 50);
    }
    return samples;
}

/// Two frames of 640x480 as u8 at 12.5875 MS/s, with 400 samples a line.
inline std::string plain_vga_samples() {
    std::string samples;
    for (int i = 0; i < 2 * 525 * 400; ++i) {
        const bool is_lit = i % 400 >= 72 && i % 400 < 392 && i / 400 % 525 >= 35 && i / 400 % 525 < 515;
        samples.append(3, is_lit ? 100 : 0);
        samples += static_cast<char>(i % 400 < 48 ? 0 : 100);
        samples += static_cast<char>(i / 400 % 525 < 2 ? 0 : 100);
    }
    return samples;
}

/// Each edit has a byte for its kind, three for a place, two for a length and one for a value. Input that
/// starts with a letter is taken as a file's header instead.
inline std::string edited_samples(std::string samples, std::string_view edits) {
    if (!edits.empty() && edits[0] >= 'A') return std::string(edits) + samples;
    for (int done = 0; edits.size() >= 7 && done < 32 && !samples.empty(); ++done, edits.remove_prefix(7)) {
        const std::size_t place = from_little_endian(edits.substr(1, 3)) % samples.size();
        const std::size_t length = from_little_endian(edits.substr(4, 2));
        switch (edits[0] & 3) {
            case 0: samples.erase(place, length); break;
            case 1: samples.replace(place, length, length, edits[6]); break;
            case 2: samples.insert(place, samples.substr(place, length)); break;
            default:
                for (std::size_t i = place; i < samples.size(); i += length + 1) samples[i] = edits[6];
        }
    }
    return samples;
}

}  // namespace paneldrive::test
