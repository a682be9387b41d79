// The hot loops that decode sampled video.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>

#include "core/base/arithmetic.hpp"
#include "core/record/layout.hpp"

namespace paneldrive::kernels {

/// All loops but read_levels() work on this many values at once, so their arrays need room for a whole
/// multiple.
constexpr std::size_t level_block = 8;

constexpr std::size_t whole_level_blocks(std::size_t count) {
    return rounded_up(count, level_block);
}

/// Every `channels`th sample, with full scale at -1 and 1. Floats have 32 bits; those that are not sane
/// become 0.
void read_levels(SampleType type, const std::byte* stored, std::size_t channels, std::size_t count,
                 float* levels);

/// Makes value i of a row `gain * value + offset + slope * i`.
struct LevelMap {
    float gain = 1;
    float offset = 0;
    float slope = 0;
};

constexpr unsigned resampling_phase_bits = 7;

struct Resampling {
    const float* weights = nullptr;  ///< `taps` of them for each phase
    std::size_t taps = 0;            ///< a multiple of level_block
    std::uint64_t first = 0;         ///< where the taps of output 0 start; in 2^-32 samples
    std::uint64_t step = 0;
    LevelMap map;
};

void resample_levels(const Resampling& how, const float* samples, std::size_t count, float* out);

/// A line of composite video with four samples to a cycle of the subcarrier, and its parts. Each row has one
/// value for a pair of samples, which lie a quarter cycle apart and so hold both components of colour.
struct SplitLine {
    std::array<float*, 2> samples{};  ///< the even and the odd ones, with `split_reach` more on either side
    float* low = nullptr;             ///< what lies outside the subcarrier's band
    float* u = nullptr;               ///< that band, demodulated
    float* v = nullptr;
    float* saturation = nullptr;  ///< the length of (u, v)
    std::complex<float> carrier;  ///< at sample 0: the band is the real part of (u + i v_sign v) carrier
    float v_sign = 1;
};
constexpr std::size_t split_reach = 2;

/// Works out the parts from the samples.
void split_line(const SplitLine& line, std::size_t pairs);

struct CombLines {
    const SplitLine* own = nullptr;
    std::array<const SplitLine*, 2> opposite{};  ///< the nearest lines whose subcarrier is turned over
    std::array<const SplitLine*, 2> switched{};  ///< for PAL, the nearest with the other sign of V
    float chroma_gain = 1;
};

// The 10-bit codes of ITU-R BT.601.
constexpr float black_code = 64;
constexpr float luma_codes = 876;
constexpr float grey_code = 512;
constexpr float chroma_codes = 896;
constexpr float highest_code = 1023;

/// Gives Y for each sample, and Cb and Cr for each pair.
void comb_line(const CombLines& lines, std::size_t pairs, const std::array<std::uint16_t*, 3>& codes);

/// `gain * level + offset` as 10-bit codes.
void round_to_codes(const float* levels, float gain, float offset, std::size_t count, std::uint16_t* codes);

}  // namespace paneldrive::kernels
