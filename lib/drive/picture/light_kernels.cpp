#include "drive/picture/light_kernels.hpp"

#include <algorithm>
#include <span>

#include "core/base/cache.hpp"
#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "drive/picture/light_kernels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Floats = hn::CappedTag<float, OctaveCurve::octaves>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;
constexpr std::size_t lanes = hn::MaxLanes(Floats());

HWY_INLINE Vector all(float value) {
    return hn::Set(Floats(), value);
}

HWY_INLINE Vector load(const float* from) {
    return hn::LoadU(Floats(), from);
}

HWY_INLINE Vector clamp_unit(Vector value) {
    return hn::Min(hn::Max(value, all(0)), all(1));
}

template <std::size_t Count>
HWY_INLINE Vector polynomial(Vector x, const std::array<float, Count>& coefficients) {
    Vector sum = all(coefficients[Count - 1]);
#pragma GCC unroll 8
    for (std::size_t i = 2; i <= Count; ++i) sum = hn::MulAdd(sum, x, all(coefficients[Count - i]));
    return sum;
}

// Both polynomials interpolate at Chebyshev nodes, and are good to 7e-7.
HWY_INLINE Vector exp2_of(Vector x) {
    constexpr std::array terms{1.0F,          0.693147181F,   0.24022349F,
                               0.0555038101F, 0.00966636852F, 0.00133813025F};
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits of the float.
    const Vector rounder = all(12'582'912.0F);
    const Vector whole = hn::Add(x, rounder);
    const Vector fraction = polynomial(hn::Sub(x, hn::Sub(whole, rounder)), terms);
    return hn::BitCast(Floats(),
                       hn::Add(hn::BitCast(Ints(), fraction), hn::ShiftLeft<23>(hn::BitCast(Ints(), whole))));
}

/// For x of 0 or more. The result is never so small that sums of it would be denormal, and slow.
HWY_INLINE Vector power_of(Vector x, float exponent) {
    constexpr std::array terms{1.44269652F,  -0.721360179F, 0.480613125F, -0.359524455F,
                               0.296119557F, -0.267963871F, 0.168186591F};
    constexpr std::int32_t root_half_bits = 0x3F3504F3;
    const auto bits = hn::BitCast(Ints(), x);
    const auto octave = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(Ints(), root_half_bits)));
    const Vector rest = hn::Sub(hn::BitCast(Floats(), hn::Sub(bits, hn::ShiftLeft<23>(octave))), all(1));
    const Vector log2 = hn::MulAdd(rest, polynomial(rest, terms), hn::ConvertTo(Floats(), octave));
    return exp2_of(hn::Max(hn::Mul(log2, all(exponent)), all(-60)));
}

/// To the range that an OctaveCurve covers. Floats of one sign compare as their bits do, and that is quicker.
HWY_INLINE Vector clamp_to_octaves(Vector x) {
    constexpr float least = 1.0F / (1U << (OctaveCurve::octaves - 1U));
    const auto bits = hn::Max(hn::BitCast(Ints(), x), hn::BitCast(Ints(), all(least)));
    return hn::BitCast(Floats(), hn::Min(bits, hn::BitCast(Ints(), all(1))));
}

/// For an x from clamp_to_octaves().
HWY_INLINE Vector power_of(Vector x, const OctaveCurve& curve) {
    const auto bits = hn::BitCast(Ints(), x);
    const auto mantissa = hn::OrAnd(hn::BitCast(Ints(), all(1)), bits, hn::Set(Ints(), (1 << 23) - 1));
    // The exponent's bias is 127, so its low four bits count the octaves from the lowest.
    constexpr int lowest_exponent = 128 - OctaveCurve::octaves;
    const auto lane =
        hn::IndicesFromVec(Floats(), hn::And(hn::ShiftRight<23>(bits), hn::Set(Ints(), lanes - 1)));
    Vector factor = hn::TableLookupLanes(load(curve.factors.data()), lane);
#pragma GCC unroll 4
    for (int first = lanes; first < OctaveCurve::octaves; first += lanes) {
        const auto is_lower = hn::Lt(bits, hn::Set(Ints(), (lowest_exponent + first) << 23));
        factor = hn::IfThenElse(hn::RebindMask(Floats(), is_lower), factor,
                                hn::TableLookupLanes(load(&curve.factors[first]), lane));
    }
    return hn::Mul(polynomial(hn::BitCast(Floats(), mantissa), curve.terms), factor);
}

/// In units of SDR white for the HDR kinds, less the system gamma of HLG.
template <Transfer::Kind Kind>
HWY_INLINE Vector decode(Vector code, float exponent) {
    if constexpr (Kind == Transfer::Kind::power) {
        return power_of(code, exponent);
    } else if constexpr (Kind == Transfer::Kind::srgb) {
        const Vector curve = power_of(hn::MulAdd(code, all(1 / 1.055F), all(0.055F / 1.055F)), 2.4F);
        return hn::IfThenElse(hn::Le(code, all(0.04045F)), hn::Mul(code, all(1 / 12.92F)), curve);
    } else if constexpr (Kind ==
                         Transfer::Kind::pq) {  // ITU-R BT.2100, table 4; white is 203 cd/m2 (BT.2408)
        const Vector root = power_of(code, 1 / 78.84375F);
        const Vector ratio = hn::Div(hn::Max(hn::Sub(root, all(0.8359375F)), all(0)),
                                     hn::NegMulAdd(root, all(18.6875F), all(18.8515625F)));
        return hn::Mul(power_of(ratio, 1 / 0.1593017578125F), all(10000.0F / 203));
    } else {  // ITU-R BT.2100, table 5
        // The upper part is (exp((code - c) / a) + b) / 12. This interpolates it at Chebyshev nodes, to 1e-7.
        constexpr std::array terms{0.26496256F, 1.34896862F, 3.77159681F, 7.03045025F, 9.82789055F,
                                   10.9666294F, 10.2296854F, 8.69581087F, 6.00514708F};
        return hn::IfThenElse(hn::Le(code, all(0.5F)), hn::Mul(hn::Mul(code, code), all(1.0F / 3)),
                              polynomial(hn::Sub(code, all(0.75F)), terms));
    }
}

struct Rgb {
    Vector r;
    Vector g;
    Vector b;
};

template <typename Row>
HWY_INLINE Vector dot(const Row& row, const Rgb& rgb, float offset = 0) {
    return hn::MulAdd(rgb.r, all(row[0]),
                      hn::MulAdd(rgb.g, all(row[1]), hn::MulAdd(rgb.b, all(row[2]), all(offset))));
}

HWY_INLINE Rgb scaled(const Rgb& rgb, Vector by) {
    return {hn::Mul(rgb.r, by), hn::Mul(rgb.g, by), hn::Mul(rgb.b, by)};
}

/// Leaves light below the knee alone, and bends all above it smoothly towards 1 without changing its hue.
HWY_INLINE Rgb tone_mapped(const Matrix& to_bt709, const Rgb& light) {
    constexpr float knee = 0.7F;
    const Rgb rgb{hn::Max(dot(to_bt709[0], light), all(0)), hn::Max(dot(to_bt709[1], light), all(0)),
                  hn::Max(dot(to_bt709[2], light), all(0))};
    const Vector peak = hn::Max(hn::Max(rgb.r, rgb.g), hn::Max(rgb.b, all(knee)));
    const Vector over = hn::Sub(peak, all(knee));
    // The peak becomes knee + (1 - knee) over / (over + 1 - knee).
    return scaled(
        rgb, hn::Div(hn::Add(over, all(knee * (1 - knee))), hn::Mul(hn::Add(over, all(1 - knee)), peak)));
}

HWY_INLINE Vector between(Vector near, Vector far, float part) {
    return hn::MulAdd(hn::Sub(far, near), all(part), near);
}

/// R', G' and B', which may lie outside the range from 0 to 1.
HWY_INLINE Rgb coded_rgb(const LightSettings& settings, const CodeRows& codes, std::size_t i) {
    const auto chroma = [&](std::size_t component) HWY_ATTR {
        const Vector near = load(codes.near[component] + i);
        return codes.part == 0 ? near : between(near, load(codes.far[component] + i), codes.part);
    };
    const Rgb parts{load(codes.first + i), chroma(0), chroma(1)};
    const auto& rows = settings.to_rgb;
    return {dot(rows[0], parts, rows[0][3]), dot(rows[1], parts, rows[1][3]),
            dot(rows[2], parts, rows[2][3])};
}

template <Transfer::Kind Kind>
HWY_INLINE Rgb decoded_rgb(const LightSettings& settings, const CodeRows& codes, std::size_t i) {
    Rgb rgb = coded_rgb(settings, codes, i);
    rgb = {clamp_unit(rgb.r), clamp_unit(rgb.g), clamp_unit(rgb.b)};
    // Over black, before the transfer curve, as players and browsers do it.
    if (codes.alpha != nullptr)
        rgb = scaled(rgb, clamp_unit(hn::Mul(load(codes.alpha + i), all(settings.alpha_per_code))));
    const auto exponent = static_cast<float>(settings.transfer.exponent);
    return {decode<Kind>(rgb.r, exponent), decode<Kind>(rgb.g, exponent), decode<Kind>(rgb.b, exponent)};
}

HWY_INLINE void store_planes(const LightSettings& settings, const Rgb& light, float* out,
                             std::size_t plane_stride) {
    hn::StoreU(settings.mixes ? dot(settings.mix[0], light) : light.r, Floats(), out);
    if (settings.planes > 1)
        hn::StoreU(settings.mixes ? dot(settings.mix[1], light) : light.g, Floats(), out + plane_stride);
    if (settings.planes > 2)
        hn::StoreU(settings.mixes ? dot(settings.mix[2], light) : light.b, Floats(), out + 2 * plane_stride);
}

// The next three take copies of their arguments, which the stores cannot alias.

/// For an opaque picture with a quick curve, as nearly all video is. Each step has a loop of its own, whose
/// constants fit the registers and whose chain of results is short.
void quick_to_light(const LightSettings settings, const OctaveCurve curve, const CodeRows codes,
                    std::size_t count, float* out, std::size_t plane_stride) {
    std::array<Rgb, 32> batch;
    for (std::size_t first = 0; first < count; first += batch.size() * lanes) {
        const std::size_t size = std::min(batch.size(), (count - first + lanes - 1) / lanes);
        for (std::size_t i = 0; i < size; ++i) {
            const Rgb rgb = coded_rgb(settings, codes, first + i * lanes);
            batch[i] = {clamp_to_octaves(rgb.r), clamp_to_octaves(rgb.g), clamp_to_octaves(rgb.b)};
        }
        for (Rgb& rgb : std::span(batch).first(size))
            rgb = {power_of(rgb.r, curve), power_of(rgb.g, curve), power_of(rgb.b, curve)};
        for (std::size_t i = 0; i < size; ++i)
            store_planes(settings, batch[i], out + first + i * lanes, plane_stride);
    }
}

template <Transfer::Kind Kind>
void sdr_to_light(const LightSettings settings, const CodeRows codes, std::size_t count, float* out,
                  std::size_t plane_stride) {
    for (std::size_t i = 0; i < count; i += lanes)
        store_planes(settings, decoded_rgb<Kind>(settings, codes, i), out + i, plane_stride);
}

/// Each step has a loop of its own. In one loop, the processor would wait on a long chain of results.
template <Transfer::Kind Kind>
void hdr_to_light(const LightSettings settings, const CodeRows codes, std::size_t count, float* out,
                  std::size_t plane_stride) {
    std::array<Rgb, 32> batch;
    for (std::size_t first = 0; first < count; first += batch.size() * lanes) {
        const std::size_t size = std::min(batch.size(), (count - first + lanes - 1) / lanes);
        for (std::size_t i = 0; i < size; ++i)
            batch[i] = decoded_rgb<Kind>(settings, codes, first + i * lanes);
        if constexpr (Kind == Transfer::Kind::hlg) {  // as a display of 1000 cd/m2 shows it
            for (Rgb& light : std::span(batch).first(size))
                light = scaled(light,
                               hn::Mul(power_of(dot(settings.luminance, light), 0.2F), all(1000.0F / 203)));
        }
        for (std::size_t i = 0; i < size; ++i)
            store_planes(settings, tone_mapped(settings.to_bt709, batch[i]), out + first + i * lanes,
                         plane_stride);
    }
}

template <typename Code>
HWY_INLINE Vector load_codes(const Code* from) {
    return hn::ConvertTo(Floats(), hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<Code, Floats>(), from)));
}

template <typename Code>
void widen_as(const Plane plane, int y, float* out) {
    const auto* codes = reinterpret_cast<const Code*>(plane.data + y * plane.stride_bytes);
    const auto count = static_cast<std::size_t>(plane.width);
    if (count < lanes) {
        std::copy_n(codes, count, out);
        return;
    }
    for (std::size_t i = 0; i + lanes < count; i += lanes) {
        prefetch(codes + i, 2 * plane.stride_bytes);
        hn::StoreU(load_codes(codes + i), Floats(), out + i);
    }
    hn::StoreU(load_codes(codes + count - lanes), Floats(), out + count - lanes);
}

}  // namespace

void widen(const Plane& plane, int y, bool two_bytes, float* out) {
    (two_bytes ? widen_as<std::uint16_t> : widen_as<std::uint8_t>)(plane, y, out);
}

void upsample_twice(const float* in, float offset, std::size_t count, float* out) {
    for (std::size_t i = 0; i < count; i += lanes) {
        const Vector here = load(in + i);
        const Vector even = between(here, load(in + i - 1), offset / 2);
        const Vector odd = between(here, load(in + i + 1), (1 - offset) / 2);
        hn::StoreInterleaved2(even, odd, Floats(), out + 2 * i);
    }
}

void to_light(const LightSettings& settings, const CodeRows& codes, std::size_t count, float* out,
              std::size_t plane_stride) {
    using enum Transfer::Kind;
    if (settings.quick_curve && codes.alpha == nullptr)
        return quick_to_light(settings, *settings.quick_curve, codes, count, out, plane_stride);
    switch (settings.transfer.kind) {
        case srgb: return sdr_to_light<srgb>(settings, codes, count, out, plane_stride);
        case power: return sdr_to_light<power>(settings, codes, count, out, plane_stride);
        case pq: return hdr_to_light<pq>(settings, codes, count, out, plane_stride);
        case hlg: return hdr_to_light<hlg>(settings, codes, count, out, plane_stride);
    }
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(widen);
HWY_EXPORT(upsample_twice);
HWY_EXPORT(to_light);

void widen(const Plane& plane, int y, bool two_bytes, float* out) {
    HWY_DYNAMIC_DISPATCH(widen)(plane, y, two_bytes, out);
}

void upsample_twice(const float* in, float offset, std::size_t count, float* out) {
    HWY_DYNAMIC_DISPATCH(upsample_twice)(in, offset, count, out);
}

void to_light(const LightSettings& settings, const CodeRows& codes, std::size_t count, float* out,
              std::size_t plane_stride) {
    HWY_DYNAMIC_DISPATCH(to_light)(settings, codes, count, out, plane_stride);
}

}  // namespace paneldrive::kernels
#endif
