#include "analog/analog_kernels.hpp"

#include <cmath>
#include <cstring>

#include "base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analog/analog_kernels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Floats = hn::CappedTag<float, analog_block>;
using Vector = hn::Vec<Floats>;
constexpr Floats floats;
constexpr std::size_t lanes = hn::MaxLanes(floats);

HWY_INLINE Vector all(float value) {
    return hn::Set(floats, value);
}

HWY_INLINE Vector load(const float* values) {
    return hn::LoadU(floats, values);
}

HWY_INLINE Vector distance(Vector a, Vector b) {
    return hn::Abs(hn::Sub(a, b));
}

HWY_INLINE void store_codes(Vector values, std::uint16_t* codes) {
    const hn::Rebind<std::uint16_t, Floats> words;
    const Vector limited = hn::Min(hn::Max(values, all(0)), all(highest_code));
    hn::StoreU(hn::DemoteTo(words, hn::NearestInt(limited)), words, codes);
}

/// A plain loop, which the compilers vectorise once `channels` is a constant.
template <typename Stored>
HWY_INLINE void scale_stored(const std::byte* HWY_RESTRICT stored, std::size_t channels, std::size_t count,
                             float* HWY_RESTRICT levels) {
    for (std::size_t i = 0; i < count; ++i) {
        Stored value{};
        std::memcpy(&value, stored + i * channels * sizeof value, sizeof value);
        if constexpr (std::is_floating_point_v<Stored>) {
            levels[i] = std::abs(value) < 1e12F ? value : 0;
        } else {
            constexpr float scale = 2.0F / (1U << (8 * sizeof value));
            levels[i] = static_cast<float>(value) * scale - (std::is_signed_v<Stored> ? 0.0F : 1.0F);
        }
    }
}

template <typename Stored>
void read_stored(const std::byte* stored, std::size_t channels, std::size_t count, float* levels) {
    if (channels == 1) return scale_stored<Stored>(stored, 1, count, levels);
    scale_stored<Stored>(stored, channels, count, levels);
}

/// `Count` outputs from `position` on. Each one's sum is still spread over `lanes / Count` lanes.
template <std::size_t Count, typename Tag>
HWY_INLINE hn::Vec<Tag> filtered(Tag tag, const Resampling& how, const float* samples,
                                 std::uint64_t position) {
    if constexpr (Count == 1) {
        const float* first = samples + (position >> 32U);
        const std::size_t phase = static_cast<std::uint32_t>(position) >> (32 - resampling_phase_bits);
        const float* weights = how.weights + phase * how.taps;
        Vector sum = hn::Mul(load(first), load(weights));
        for (std::size_t tap = lanes; tap < how.taps; tap += lanes)
            sum = hn::MulAdd(load(first + tap), load(weights + tap), sum);
        return sum;
    } else {
        const auto early = filtered<Count / 2>(tag, how, samples, position);
        const auto late = filtered<Count / 2>(tag, how, samples, position + Count / 2 * how.step);
        // Found by their arguments: the target of one lane has no such functions, and never gets here.
        return hn::Add(ConcatEven(tag, late, early), ConcatOdd(tag, late, early));
    }
}

/// A line's subcarrier, which repeats every four samples.
class CarrierWave {
public:
    explicit CarrierWave(std::complex<float> carrier) {
        const std::array cycle{carrier.real(), -carrier.imag(), -carrier.real(), carrier.imag()};
        for (std::size_t i = 0; i < wave_.size(); ++i) wave_[i] = cycle[i % 4];
    }
    [[nodiscard]] HWY_INLINE Vector cosine(std::size_t i) const { return load(&wave_[i % 4]); }
    [[nodiscard]] HWY_INLINE Vector sine(std::size_t i) const { return load(&wave_[(i + 3) % 4]); }

private:
    std::array<float, lanes + 3> wave_{};
};

}  // namespace

void read_levels(RawType type, const std::byte* stored, std::size_t channels, std::size_t count,
                 float* levels) {
    switch (type) {
        case RawType::u8: return read_stored<std::uint8_t>(stored, channels, count, levels);
        case RawType::s8: return read_stored<std::int8_t>(stored, channels, count, levels);
        case RawType::u16: return read_stored<std::uint16_t>(stored, channels, count, levels);
        case RawType::s16: return read_stored<std::int16_t>(stored, channels, count, levels);
        case RawType::f32: return read_stored<float>(stored, channels, count, levels);
    }
}

void resample_levels(const Resampling& settings, const float* samples, std::size_t count, float* out) {
    const Resampling how = settings;  // a copy stays in registers
    for (std::size_t i = 0; i < count; i += lanes) {
        const Vector offset =
            hn::MulAdd(hn::Iota(floats, static_cast<float>(i)), all(how.map.slope), all(how.map.offset));
        const Vector sums = filtered<lanes>(floats, how, samples, how.first + i * how.step);
        hn::StoreU(hn::MulAdd(sums, all(how.map.gain), offset), floats, out + i);
    }
}

void split_line(const SplitLine& parts, std::size_t count) {
    const SplitLine line = parts;
    const CarrierWave wave(line.carrier);
    for (std::size_t i = 0; i < count; i += lanes) {
        const float* at = line.composite + i;
        // Binomial filters, moved up to the subcarrier. The second gives the band a quarter cycle late.
        Vector band = hn::Mul(load(at), all(6 / 16.0F));
        band = hn::MulAdd(hn::Add(load(at - 2), load(at + 2)), all(-4 / 16.0F), band);
        band = hn::MulAdd(hn::Add(load(at - 4), load(at + 4)), all(1 / 16.0F), band);
        Vector late = hn::Mul(hn::Sub(load(at - 1), load(at + 1)), all(10 / 32.0F));
        late = hn::MulAdd(hn::Sub(load(at - 3), load(at + 3)), all(-5 / 32.0F), late);
        late = hn::MulAdd(hn::Sub(load(at - 5), load(at + 5)), all(1 / 32.0F), late);

        const Vector u = hn::MulAdd(band, wave.cosine(i), hn::Mul(late, wave.sine(i)));
        const Vector v = hn::NegMulAdd(band, wave.sine(i), hn::Mul(late, wave.cosine(i)));
        hn::StoreU(hn::Sub(load(at), band), floats, line.low + i);
        hn::StoreU(u, floats, line.u + i);
        hn::StoreU(hn::Mul(v, all(line.v_sign)), floats, line.v + i);
        hn::StoreU(hn::Sqrt(hn::MulAdd(u, u, hn::Mul(v, v))), floats, line.saturation + i);
    }
}

// Colour is the same on the opposite lines, while fine detail of brightness comes out of the demodulator
// turned over, so their mean is pure colour. A line counts only as far as it shows the same thing as this
// one.
void comb_line(const CombLines& lines, std::size_t count, const std::array<std::uint16_t*, 3>& codes) {
    constexpr float alike = 0.06F;  // of white; at twice this difference a line no longer counts
    const SplitLine own = *lines.own;
    const SplitLine above = *lines.opposite[0];
    const SplitLine below = *lines.opposite[1];
    const CarrierWave wave(own.carrier);
    // U = 0.492 (B - Y) and V = 0.877 (R - Y); Cb = (B - Y) / 1.772 and Cr = (R - Y) / 1.402.
    const Vector cb_per_u = all(lines.chroma_gain * chroma_codes / (0.492111F * 1.772F));
    const Vector cr_per_v = all(lines.chroma_gain * chroma_codes / (0.877283F * 1.402F));
    for (std::size_t i = 0; i < count; i += lanes) {
        const Vector apart = hn::Add(distance(load(above.u + i), load(below.u + i)),
                                     distance(load(above.v + i), load(below.v + i)));
        std::array<Vector, 2> weights{};
        for (const int side : {0, 1}) {
            const SplitLine& other = side == 0 ? above : below;
            const Vector in_colour = distance(load(other.saturation + i), load(own.saturation + i));
            const Vector difference =
                hn::Add(distance(load(other.low + i), load(own.low + i)), hn::Min(in_colour, apart));
            weights[side] =
                hn::Min(hn::Max(hn::NegMulAdd(difference, all(1 / alike), all(2)), all(0)), all(1));
        }
        const Vector share = hn::Div(all(0.5F), hn::Max(hn::Add(weights[0], weights[1]), all(1)));
        std::array<Vector, 2> colour{};
        for (const int part : {0, 1}) {
            const auto row = part == 0 ? &SplitLine::u : &SplitLine::v;
            const Vector value = load(own.*row + i);
            const Vector pull = hn::MulAdd(weights[0], hn::Sub(load(above.*row + i), value),
                                           hn::Mul(weights[1], hn::Sub(load(below.*row + i), value)));
            colour[part] = hn::MulAdd(pull, share, value);
        }
        const Vector chroma = hn::NegMulAdd(hn::Mul(colour[1], all(own.v_sign)), wave.sine(i),
                                            hn::Mul(colour[0], wave.cosine(i)));
        store_codes(hn::MulAdd(hn::Sub(load(own.composite + i), chroma), all(luma_codes), all(black_code)),
                    codes[0] + i);

        // As PAL's delay line does, this cancels errors of phase.
        for (int part = 0; part < 2 && lines.switched[0] != nullptr; ++part) {
            const auto row = part == 0 ? &SplitLine::u : &SplitLine::v;
            const Vector others =
                hn::Add(load(lines.switched[0]->*row + i), load(lines.switched[1]->*row + i));
            colour[part] = hn::MulAdd(others, all(0.25F), hn::Mul(colour[part], all(0.5F)));
        }
        store_codes(hn::MulAdd(colour[0], cb_per_u, all(grey_code)), codes[1] + i);
        store_codes(hn::MulAdd(colour[1], cr_per_v, all(grey_code)), codes[2] + i);
    }
}

void round_to_codes(const float* levels, float gain, float offset, std::size_t count, std::uint16_t* codes) {
    for (std::size_t i = 0; i < count; i += lanes)
        store_codes(hn::MulAdd(load(levels + i), all(gain), all(offset)), codes + i);
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(read_levels);
HWY_EXPORT(resample_levels);
HWY_EXPORT(split_line);
HWY_EXPORT(comb_line);
HWY_EXPORT(round_to_codes);

void read_levels(RawType type, const std::byte* stored, std::size_t channels, std::size_t count,
                 float* levels) {
    HWY_DYNAMIC_DISPATCH(read_levels)(type, stored, channels, count, levels);
}

void resample_levels(const Resampling& how, const float* samples, std::size_t count, float* out) {
    HWY_DYNAMIC_DISPATCH(resample_levels)(how, samples, count, out);
}

void split_line(const SplitLine& line, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(split_line)(line, count);
}

void comb_line(const CombLines& lines, std::size_t count, const std::array<std::uint16_t*, 3>& codes) {
    HWY_DYNAMIC_DISPATCH(comb_line)(lines, count, codes);
}

void round_to_codes(const float* levels, float gain, float offset, std::size_t count, std::uint16_t* codes) {
    HWY_DYNAMIC_DISPATCH(round_to_codes)(levels, gain, offset, count, codes);
}

}  // namespace paneldrive::kernels
#endif
