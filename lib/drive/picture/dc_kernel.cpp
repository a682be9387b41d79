#include "drive/picture/dc_kernel.hpp"

#include <algorithm>

#include "core/base/cache.hpp"
#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "drive/picture/dc_kernel.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

template <bool Complementary, typename Tag, typename Vector>
HWY_INLINE Vector nearest_steps(Tag tag, Vector steps) {
    return Complementary ? hn::Add(hn::Floor(steps), hn::Set(tag, 0.5F)) : hn::Round(steps);
}

template <typename Tag, typename Ints>
HWY_INLINE auto bit_difference(Tag tag, Ints first, Ints second, int bit) {
    const Ints weight = hn::Set(hn::RebindToSigned<Tag>(), 1 << bit);
    return hn::ConvertTo(tag, hn::Sub(hn::And(first, weight), hn::And(second, weight)));
}

/// A dot's amplitudes in the two fields, in steps.
template <typename Vector>
struct Amplitudes {
    Vector first;
    Vector second;
    Vector first_rest;  ///< what rounding took off
    Vector second_rest;
};

/// The second amplitude, after both have moved towards their mean light until they differ by `kept`.
template <bool Complementary, typename Tag, typename Vector>
HWY_INLINE Vector moved_second(Tag tag, const BalanceSettings& settings, const Amplitudes<Vector>& pair,
                               Vector kept) {
    const auto& [first, second, first_rest, second_rest] = pair;
    // Over less than this the V-T curve is straight enough to meet half way, which saves the slow gather.
    // The same holds over one step of a coarse ladder.
    constexpr float straight_volts = 0.15F;
    const float straight_steps = std::max(straight_volts / settings.step_volts, Complementary ? 1.0F : 0.0F);
    const hn::RebindToSigned<Tag> ints;
    const Vector to_table = hn::Set(tag, (meeting_steps - 1) / settings.most_steps);
    const Vector removed = hn::Sub(hn::Sub(first, second), kept);
    const auto curved = hn::Gt(hn::Abs(removed), hn::Set(tag, straight_steps));
    Vector part = hn::Set(tag, 0.5F);
    if (!hn::AllFalse(tag, curved)) {
        const Vector index = hn::MulAdd(hn::Round(hn::Mul(first, to_table)), hn::Set(tag, meeting_steps),
                                        hn::Round(hn::Mul(second, to_table)));
        part = hn::IfThenElse(
            curved, hn::GatherIndex(tag, settings.meeting_points, hn::ConvertTo(ints, index)), part);
    }
    const Vector move = hn::Mul(part, removed);
    if constexpr (!Complementary) return hn::Add(second, hn::Round(move));
    // The rests hold the dither, so with them neighbours round both ways, and a coarse DAC gives the mean
    // light too.
    const Vector rest = hn::MulAdd(part, hn::Sub(first_rest, second_rest), second_rest);
    const Vector none = hn::Zero(tag);
    return hn::Add(second,
                   hn::Clamp(hn::Round(hn::Add(move, rest)), hn::Min(removed, none), hn::Max(removed, none)));
}

std::ptrdiff_t row_of_charges_bytes(const BalanceSettings& settings, std::size_t count) {
    return static_cast<std::ptrdiff_t>((1 + settings.weighted_bits) * count * sizeof(float));
}

/// Differences that cancel in ideal steps need not cancel on real resistors, so each bit has a charge of its
/// own. Adds a pair to those charges where no weights within the tolerance would then pass the allowance, and
/// returns where it did. `charge` includes the pair, and the bits' rows are `stride` apart.
template <typename Tag, typename Vector>
HWY_INLINE auto charge_bits(Tag tag, const BalanceSettings& settings, float* charges, std::size_t stride,
                            Vector first, Vector second, Vector charge) {
    const hn::RebindToSigned<Tag> ints;
    const auto first_bits = hn::ConvertTo(ints, first);  // without the half step
    const auto second_bits = hn::ConvertTo(ints, second);
    Vector worst = hn::Abs(charge);
    for (int bit = 0; bit < settings.weighted_bits; ++bit) {
        prefetch(charges + bit * stride, row_of_charges_bytes(settings, stride));
        const Vector own = hn::Add(hn::LoadU(tag, charges + bit * stride),
                                   bit_difference(tag, first_bits, second_bits, bit));
        hn::StoreU(own, tag, charges + bit * stride);
        worst = hn::MulAdd(hn::Abs(own), hn::Set(tag, weight_tolerance), worst);
    }
    const auto fits = hn::Le(worst, hn::Set(tag, settings.worst_allowance_steps));
    for (int bit = 0; !hn::AllTrue(tag, fits) && bit < settings.weighted_bits; ++bit) {
        const Vector undone = hn::IfThenZeroElse(fits, bit_difference(tag, first_bits, second_bits, bit));
        hn::StoreU(hn::Sub(hn::LoadU(tag, charges + bit * stride), undone), tag, charges + bit * stride);
    }
    return fits;
}

template <bool Complementary>
void balance_dots(const BalanceSettings settings, const BalanceRow row, std::size_t count) {
    const hn::ScalableTag<float> tag;
    const auto step_volts = hn::Set(tag, settings.step_volts);
    const auto steps_per_volt = hn::Set(tag, 1 / settings.step_volts);
    const auto most = hn::Set(tag, settings.most_steps);
    const auto allowance = hn::Set(tag, settings.allowance_steps);
    for (std::size_t done = 0; done < count; done += hn::Lanes(tag)) {
        prefetch<true>(row.first_volts + done, usual_ahead_bytes);
        prefetch<true>(row.second_volts + done, usual_ahead_bytes);
        prefetch(row.charge_steps + done, usual_ahead_bytes);
        const auto first_volts = hn::LoadU(tag, row.first_volts + done);
        const auto second_volts = hn::LoadU(tag, row.second_volts + done);
        const auto first =
            hn::Min(nearest_steps<Complementary>(tag, hn::Mul(first_volts, steps_per_volt)), most);
        const auto second =
            hn::Min(nearest_steps<Complementary>(tag, hn::Mul(second_volts, steps_per_volt)), most);
        const Amplitudes<hn::Vec<decltype(tag)>> pair{first, second,
                                                      hn::MulSub(first_volts, steps_per_volt, first),
                                                      hn::MulSub(second_volts, steps_per_volt, second)};
        const auto difference = hn::Sub(first, second);
        const auto before = hn::LoadU(tag, row.charge_steps + done);
        const auto after = hn::Min(hn::Max(hn::Add(before, difference), hn::Neg(allowance)), allowance);
        auto kept = hn::Sub(after, before);
        auto new_second = moved_second<Complementary>(tag, settings, pair, kept);
        auto untouched = hn::Eq(kept, difference);
        if constexpr (Complementary) {
            prefetch(row.charge_steps + done, row_of_charges_bytes(settings, count));
            if (!hn::AllTrue(tag, hn::Eq(kept, hn::Zero(tag)))) {  // spares steady dots the bits' charges
                const auto fits = charge_bits(tag, settings, row.charge_steps + count + done, count,
                                              hn::Add(new_second, kept), new_second, after);
                kept = hn::IfThenElseZero(fits, kept);
                if (!hn::AllTrue(tag, fits))
                    new_second = moved_second<Complementary>(tag, settings, pair, kept);
            }
            // Round amplitudes often lie on a tie, which the quantiser might round the other way.
            untouched = hn::FirstN(tag, 0);
        }
        hn::StoreU(hn::Add(before, kept), tag, row.charge_steps + done);
        hn::StoreU(hn::IfThenElse(untouched, first_volts, hn::Mul(hn::Add(new_second, kept), step_volts)),
                   tag, row.balanced_first_volts + done);
        hn::StoreU(hn::IfThenElse(untouched, second_volts, hn::Mul(new_second, step_volts)), tag,
                   row.balanced_second_volts + done);
    }
}

template <typename Tag>
HWY_INLINE std::size_t add_difference_vectors(Tag tag, const Differences row, std::size_t done,
                                              std::size_t count) {
    const auto steps_at = [&](const float* volts) HWY_ATTR {
        prefetch(volts, usual_ahead_bytes);
        const auto steps = hn::Mul(hn::LoadU(tag, volts), hn::Set(tag, 1 / row.step_volts));
        return hn::Min(row.complementary ? nearest_steps<true>(tag, steps) : nearest_steps<false>(tag, steps),
                       hn::Set(tag, row.most_steps));
    };
    for (; done + hn::Lanes(tag) <= count; done += hn::Lanes(tag)) {
        float* sums = row.sums_volts + done;
        prefetch(sums, usual_ahead_bytes);
        const auto difference = hn::Sub(steps_at(row.first_volts + done), steps_at(row.second_volts + done));
        hn::StoreU(hn::MulAdd(difference, hn::Set(tag, row.step_volts), hn::LoadU(tag, sums)), tag, sums);
    }
    return done;
}

}  // namespace

void add_differences(const Differences& row, std::size_t count) {
    const std::size_t done = add_difference_vectors(hn::ScalableTag<float>(), row, 0, count);
    add_difference_vectors(hn::CappedTag<float, 1>(), row, done, count);
}

void balance_row(const BalanceSettings& settings, const BalanceRow& row, std::size_t count) {
    if (settings.weighted_bits > 0) return balance_dots<true>(settings, row, count);
    balance_dots<false>(settings, row, count);
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(add_differences);
HWY_EXPORT(balance_row);

void add_differences(const Differences& row, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(add_differences)(row, count);
}

void balance_row(const BalanceSettings& settings, const BalanceRow& row, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(balance_row)(settings, row, count);
}

}  // namespace paneldrive::kernels
#endif
