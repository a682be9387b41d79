#include "input/sampled/wss.hpp"

#include <bit>

#include "input/sampled/sampled_kernels.hpp"
#include "input/sampled/television.hpp"

namespace paneldrive {

std::optional<bool> read_wss_widescreen(std::span<const std::uint16_t> line) {
    constexpr double element_s = 200e-9;
    constexpr std::uint64_t preamble = 0x1F1C'71C7ULL << 24U | 0x1E'3C1FU;  // the run-in and the start code
    constexpr int preamble_elements = 29 + 24;
    constexpr int elements_a_bit = 6;         // 111000 for a one, and 000111 for a zero
    constexpr unsigned anamorphic = 0b0111U;  // bits 3 to 0, of which bit 3 makes the parity odd
    constexpr int most_wrong_elements = 4;    // a tape blurs the ends of runs; chosen by hand
    constexpr float half_level = kernels::black_code + kernels::luma_codes * 500 / 700 / 2;
    // It starts 11 us after sync, within 0.25. This tries up to 12, as a .tbc file may be a little off.
    constexpr int tries = 32;
    const double pixels_an_element = element_s / raster_625.picture_s * static_cast<double>(line.size());
    for (int i = 0; i < tries; ++i) {
        const auto is_high = [&](int element) {
            return line[static_cast<std::size_t>((element + i / 4.0) * pixels_an_element)] > half_level;
        };
        std::uint64_t elements = 0;
        for (int element = 0; element < preamble_elements; ++element)
            elements = 2 * elements + (is_high(element) ? 1 : 0);
        if (std::popcount(elements ^ preamble) > most_wrong_elements) continue;
        unsigned code = 0;
        for (unsigned bit = 0; bit < 4; ++bit) {
            const int first_half = preamble_elements + elements_a_bit * static_cast<int>(bit) + 1;
            if (is_high(first_half) == is_high(first_half + elements_a_bit / 2)) return std::nullopt;
            if (is_high(first_half)) code |= 1U << bit;
        }
        if (std::popcount(code) % 2 == 0) return std::nullopt;
        return code == anamorphic;
    }
    return std::nullopt;
}

}  // namespace paneldrive
