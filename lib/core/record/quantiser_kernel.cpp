#include "core/record/quantiser_kernel.hpp"

#include <type_traits>

#include "core/base/cache.hpp"
#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/record/quantiser_kernel.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

template <typename Tag, typename Word>
HWY_INLINE void quantise_vector(Tag tag, const CodeScale& scale, const float* volts, Word* out) {
    const hn::RebindToSigned<Tag> ints;
    const hn::RebindToUnsigned<Tag> bits;
    prefetch(volts, usual_ahead_bytes);
    const auto value = hn::MulAdd(hn::LoadU(tag, volts), hn::Set(tag, scale.gain), hn::Set(tag, scale.rest));
    // Unlike Max(), this takes what is not a number to the limit on every processor.
    const auto least = hn::Set(tag, scale.least);
    const auto steps = hn::Min(hn::IfThenElse(hn::Gt(value, least), value, least), hn::Set(tag, scale.most));
    const auto code = hn::BitCast(bits, hn::Add(hn::NearestInt(steps), hn::Set(ints, scale.centre_steps)));
    [[maybe_unused]] const auto word =
        hn::And(hn::ShiftLeftSame(code, scale.step_bits), hn::Set(bits, scale.mask));
    if constexpr (std::is_same_v<Word, double>) {
        *out = hn::GetLane(steps);
    } else if constexpr (sizeof(Word) == sizeof(float)) {
        hn::StoreU(scale.is_float ? hn::BitCast(bits, steps) : word, bits, out);
    } else {
        const hn::Rebind<Word, Tag> narrow;
        hn::StoreU(hn::TruncateTo(narrow, word), narrow, out);
    }
}

template <typename Word>
void quantise_as(const CodeScale scale, std::span<const float> volts, Word* out) {
    const std::conditional_t<std::is_same_v<Word, double>, hn::CappedTag<float, 1>, hn::ScalableTag<float>>
        tag;
    if (volts.size() < hn::Lanes(tag)) {
        for (std::size_t i = 0; i < volts.size(); ++i)
            quantise_vector(hn::CappedTag<float, 1>(), scale, &volts[i], out + i);
        return;
    }
    const std::size_t last = volts.size() - hn::Lanes(tag);
    for (std::size_t i = 0; i < last; i += hn::Lanes(tag)) quantise_vector(tag, scale, &volts[i], out + i);
    quantise_vector(tag, scale, &volts[last], out + last);
}

}  // namespace

void quantise(const CodeScale& scale, std::span<const float> volts, std::size_t word_bytes, void* words) {
    switch (word_bytes) {
        case 1: return quantise_as(scale, volts, static_cast<std::uint8_t*>(words));
        case 2: return quantise_as(scale, volts, static_cast<std::uint16_t*>(words));
        case 4: return quantise_as(scale, volts, static_cast<std::uint32_t*>(words));
        default: return quantise_as(scale, volts, static_cast<double*>(words));
    }
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(quantise);

void quantise(const CodeScale& scale, std::span<const float> volts, std::size_t word_bytes, void* words) {
    HWY_DYNAMIC_DISPATCH(quantise)(scale, volts, word_bytes, words);
}

}  // namespace paneldrive::kernels
#endif
