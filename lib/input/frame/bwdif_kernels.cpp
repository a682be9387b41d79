#include "input/frame/bwdif_kernels.hpp"

#include <type_traits>

#include "core/base/cache.hpp"
#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "input/frame/bwdif_kernels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Method = MissingRow::Method;

// Codes of up to 12 bits leave room for all sums in 16-bit lanes, of which a vector has twice as many.
constexpr int most_narrow_bits = 12;
using Wide = hn::CappedTag<std::int32_t, bwdif_slack / 2>;
using Narrow = std::conditional_t<HWY_TARGET == HWY_SCALAR, Wide, hn::CappedTag<std::int16_t, bwdif_slack>>;

template <typename Tag, typename Code>
HWY_INLINE hn::Vec<Tag> load_codes(Tag tag, const Code* from) {
    const auto codes = hn::LoadU(hn::Rebind<Code, Tag>(), from);
    if constexpr (sizeof(Code) == sizeof(hn::TFromD<Tag>)) {
        return hn::BitCast(tag, codes);
    } else {
        return hn::PromoteTo(tag, codes);
    }
}

template <typename Tag>
HWY_INLINE void store_codes(hn::Vec<Tag> codes, Tag /*tag*/, std::uint16_t* to) {
    const hn::Rebind<std::uint16_t, Tag> words;
    if constexpr (sizeof(hn::TFromD<Tag>) == 2) {
        hn::StoreU(hn::BitCast(words, codes), words, to);
    } else {
        hn::StoreU(hn::DemoteTo(words, codes), words, to);
    }
}

template <typename Tag, typename Code>
HWY_INLINE void blend_vector(Tag tag, const StoredRows& rows, const Code* near, const Code* far,
                             std::uint16_t* out) {
    prefetch(far, 2 * rows.stride_bytes);
    auto codes = hn::ShiftLeftSame(load_codes(tag, near), rows.fraction_bits);
    if (rows.far_eighths != 0) {
        const auto other = hn::ShiftLeftSame(load_codes(tag, far), rows.fraction_bits);
        const auto eighths =
            hn::Mul(hn::Sub(other, codes), hn::Set(tag, static_cast<std::int16_t>(rows.far_eighths)));
        codes = hn::Add(codes, hn::ShiftRight<3>(hn::Add(eighths, hn::Set(tag, 4))));
    }
    store_codes(codes, tag, out);
}

template <typename Tag, typename Code>
void blend_as(const StoredRows rows, std::size_t count, std::uint16_t* out) {
    const auto* near = reinterpret_cast<const Code*>(rows.near);
    const auto* far = reinterpret_cast<const Code*>(rows.far);
    const std::size_t lanes = hn::Lanes(Tag());
    if (count < lanes) {
        for (std::size_t x = 0; x < count; ++x)
            blend_vector(hn::CappedTag<std::int32_t, 1>(), rows, near + x, far + x, out + x);
        return;
    }
    const std::size_t last = count - lanes;
    for (std::size_t x = 0; x < last; x += lanes) blend_vector(Tag(), rows, near + x, far + x, out + x);
    blend_vector(Tag(), rows, near + last, far + last, out + last);
}

/// Works out one vector of a missing row.
template <typename Tag>
class MissingCodes {
public:
    using Vector = hn::Vec<Tag>;

    HWY_INLINE MissingCodes(const MissingRow& row, std::size_t x) : row_(&row), x_(x) {}

    /// An interpolated code may differ from the mean of the fields before and after only as much as it moves.
    template <Method How>
    [[nodiscard]] HWY_INLINE Vector by() const {
        if constexpr (How == Method::field_only) return filtered<false>();
        const Vector woven = half(both_sides(2));
        const Vector change = distance(at(row_->before[2]), at(row_->after[2]));
        Vector motion = half(hn::Max(change, hn::Max(change_from(row_->earlier), change_from(row_->later))));
        if constexpr (How != Method::outermost)
            motion = hn::IfThenZeroElse(hn::Eq(motion, hn::Zero(Tag())), hn::Max(motion, combing(woven)));
        Vector guess = half(hn::Add(above(), below()));
        if constexpr (How == Method::full)
            guess = hn::IfThenElse(hn::Gt(distance(above(), below()), change), filtered<true>(),
                                   filtered<false>());
        return hn::Min(hn::Max(guess, hn::Sub(woven, motion)), hn::Add(woven, motion));
    }

private:
    /// Products need 32 bits, so a vector of 16-bit lanes is multiplied in two parts.
    enum class Part { whole, even_lanes, odd_lanes };

    static HWY_INLINE Vector half(Vector value) { return hn::ShiftRight<1>(value); }
    static HWY_INLINE Vector distance(Vector a, Vector b) { return hn::Abs(hn::Sub(a, b)); }
    [[nodiscard]] HWY_INLINE Vector at(const std::uint16_t* codes) const {
        return load_codes(Tag(), codes + x_);
    }
    [[nodiscard]] HWY_INLINE Vector above() const { return at(row_->field[1]); }
    [[nodiscard]] HWY_INLINE Vector below() const { return at(row_->field[2]); }
    /// The sum of one row of the fields before and after.
    [[nodiscard]] HWY_INLINE Vector both_sides(std::size_t index) const {
        return hn::Add(at(row_->before[index]), at(row_->after[index]));
    }
    [[nodiscard]] HWY_INLINE Vector change_from(const std::array<const std::uint16_t*, 2>& rows) const {
        return hn::Add(distance(at(rows[0]), above()), distance(at(rows[1]), below()));
    }

    /// How far `woven` would stand out from the rows above and below as a tooth of a comb; 0 or less if not.
    [[nodiscard]] HWY_INLINE Vector combing(Vector woven) const {
        const Vector tooth_above = hn::Sub(half(both_sides(1)), above());
        const Vector tooth_below = hn::Sub(half(both_sides(3)), below());
        const Vector brighter =
            hn::Min(hn::Sub(woven, hn::Max(above(), below())), hn::Max(tooth_above, tooth_below));
        const Vector darker =
            hn::Max(hn::Sub(woven, hn::Min(above(), below())), hn::Min(tooth_above, tooth_below));
        return hn::Max(brighter, hn::Neg(darker));
    }

    template <Part Which>
    static HWY_INLINE hn::Vec<Wide> times(std::int32_t weight, Vector value) {
        if constexpr (Which == Part::whole) {
            return hn::Mul(hn::Set(Wide(), weight), value);
        } else {
            const auto weights =
                hn::BitCast(Tag(), hn::Set(Wide(), Which == Part::odd_lanes ? weight << 16 : weight));
            auto second = hn::Zero(Wide());
            const auto first =
                hn::ReorderWidenMulAccumulate(Wide(), value, weights, hn::Zero(Wide()), second);
            return hn::RearrangeToOddPlusEven(first, second);
        }
    }

    /// With three fields this is Martin Weston's filter: low vertical frequencies come from the row's own
    /// field, and high ones from its neighbours. The weights are bwdif's, in units of 2^-13.
    template <bool ThreeFields, Part Which>
    [[nodiscard]] HWY_INLINE hn::Vec<Wide> filtered_part() const {
        const auto low =
            hn::Sub(times<Which>(ThreeFields ? 4309 : 5077, hn::Add(above(), below())),
                    times<Which>(ThreeFields ? 213 : 981, hn::Add(at(row_->field[0]), at(row_->field[3]))));
        if constexpr (!ThreeFields) return hn::ShiftRight<13>(low);
        const auto high = hn::Add(hn::Sub(times<Which>(5570, both_sides(2)),
                                          times<Which>(3801, hn::Add(both_sides(1), both_sides(3)))),
                                  times<Which>(1016, hn::Add(both_sides(0), both_sides(4))));
        return hn::ShiftRight<13>(hn::Add(low, hn::ShiftRight<2>(high)));
    }

    template <bool ThreeFields>
    [[nodiscard]] HWY_INLINE Vector filtered() const {
        if constexpr (sizeof(hn::TFromD<Tag>) == 2) {
            return hn::OddEven(
                hn::BitCast(Tag(), hn::ShiftLeft<16>(filtered_part<ThreeFields, Part::odd_lanes>())),
                hn::BitCast(Tag(), filtered_part<ThreeFields, Part::even_lanes>()));
        } else {
            return filtered_part<ThreeFields, Part::whole>();
        }
    }

    const MissingRow* row_;
    std::size_t x_;
};

template <typename Tag, Method How>
void make_row_by(const MissingRow row, std::size_t count, std::uint16_t* out) {
    const auto most = hn::Set(Tag(), static_cast<hn::TFromD<Tag>>((1 << row.bits) - 1));
    for (std::size_t x = 0; x < count; x += hn::Lanes(Tag())) {
        const auto codes = MissingCodes<Tag>(row, x).template by<How>();
        store_codes(hn::Min(hn::Max(codes, hn::Zero(Tag())), most), Tag(), out + x);
    }
}

template <typename Tag>
void make_row_in(const MissingRow& row, std::size_t count, std::uint16_t* out) {
    switch (row.method) {
        case Method::field_only: return make_row_by<Tag, Method::field_only>(row, count, out);
        case Method::outermost: return make_row_by<Tag, Method::outermost>(row, count, out);
        case Method::near_edge: return make_row_by<Tag, Method::near_edge>(row, count, out);
        case Method::full: return make_row_by<Tag, Method::full>(row, count, out);
    }
}

}  // namespace

void blend_codes(const StoredRows& rows, std::size_t count, std::uint16_t* out) {
    if (rows.stored_bits <= 8) return blend_as<Narrow, std::uint8_t>(rows, count, out);
    if (rows.stored_bits <= most_narrow_bits) return blend_as<Narrow, std::uint16_t>(rows, count, out);
    blend_as<Wide, std::uint16_t>(rows, count, out);
}

void make_missing_row(const MissingRow& row, std::size_t count, std::uint16_t* out) {
    (row.bits <= most_narrow_bits ? make_row_in<Narrow> : make_row_in<Wide>)(row, count, out);
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(blend_codes);
HWY_EXPORT(make_missing_row);

void blend_codes(const StoredRows& rows, std::size_t count, std::uint16_t* out) {
    HWY_DYNAMIC_DISPATCH(blend_codes)(rows, count, out);
}

void make_missing_row(const MissingRow& row, std::size_t count, std::uint16_t* out) {
    HWY_DYNAMIC_DISPATCH(make_missing_row)(row, count, out);
}

}  // namespace paneldrive::kernels
#endif
