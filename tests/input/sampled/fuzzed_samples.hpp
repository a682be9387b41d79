// What the fuzzers of sampled video run. A frame is far longer than a fuzzer's input, so that input is a
// list of edits to good samples.
#pragma once

#include <string>
#include <string_view>

#include "core/base/little_endian.hpp"

namespace paneldrive::test {

/// Decoding takes nearly all of the time, so 15 in 16 inputs edit the least video that has a picture. The
/// others edit enough to lose sync and find it again.
inline bool edits_long_video(std::string_view edits) {
    return !edits.empty() && edits[0] < 'A' && (edits[0] & 0x3C) == 0;
}

/// NTSC as u8 at 14.318182 MS/s, with 910 samples a line. Unless told otherwise, two frames of it.
inline std::string plain_ntsc_samples(int field_half_lines = 525, int half_lines = 2100) {
    std::string samples;
    for (int half_line = 0; half_line < half_lines; ++half_line) {
        const bool is_broad = half_line % field_half_lines >= 6 && half_line % field_half_lines < 12;
        const int pulse = is_broad ? 388 : half_line % 2 == 0 ? 67 : 0;
        samples.append(pulse, 10).append(455 - pulse, 70);
        for (std::size_t i = samples.size() - 455 + 76; pulse == 67 && i < samples.size() - 455 + 112; ++i)
            samples[i] = static_cast<char>(i % 4 < 2 ? 90 : 50);
    }
    return samples;
}

/// 640x400 as u8, in frames of 410 lines at 31.25 kHz.
inline std::string plain_vga_samples(int line_samples, int lines) {
    std::string samples;
    for (int i = 0; i < lines * line_samples; ++i) {
        const int x = i % line_samples * 800 / line_samples;
        const int y = i / line_samples % 410;
        const bool is_lit = x >= 144 && x < 784 && y >= 9 && y < 409 && (x * x + y) % 7 < 4;
        samples.append(3, is_lit ? 100 : 0);
        samples += static_cast<char>(x < 96 ? 0 : 100);
        samples += static_cast<char>(y == 2 || y == 3 ? 0 : 100);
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
