#include "record/record_reader_kernel.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "record/record_reader_kernel.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Ints = hn::ScalableTag<std::int32_t>;
/// The same 32-bit word of each record of a batch.
using Column = std::array<std::int32_t, records_in_batch>;
/// Four words in a row.
using Columns = std::array<Column, 4>;
constexpr std::size_t columns_bytes = 16;

void load_columns(const std::byte* first, std::size_t stride, Columns& columns) {
    const Ints tag;
    for (std::size_t i = 0; i < records_in_batch; i += hn::Lanes(tag)) {
        std::array<std::int32_t, 4 * hn::MaxLanes(tag)> packed;
        if (stride == columns_bytes) {
            std::memcpy(packed.data(), first + i * stride, sizeof packed);
        } else {
            for (std::size_t lane = 0; lane < hn::Lanes(tag); ++lane)
                std::memcpy(&packed[4 * lane], first + (i + lane) * stride, columns_bytes);
        }
        std::array<hn::Vec<Ints>, 4> words;
        hn::LoadInterleaved4(tag, packed.data(), words[0], words[1], words[2], words[3]);
        for (std::size_t k = 0; k < words.size(); ++k) hn::StoreU(words[k], tag, &columns[k][i]);
    }
}

void decode_column(const Column& column, const CodePlace place, float* volts) {
    const Ints tag;
    const hn::Rebind<float, Ints> floats;
    const auto sign = hn::Set(tag, place.sign_bit);
    const int shift = static_cast<int>(8 * (place.offset_bytes % 4));
#pragma GCC unroll 4
    for (std::size_t i = 0; i < records_in_batch; i += hn::Lanes(tag)) {
        const auto bits =
            hn::And(hn::ShiftRightSame(hn::LoadU(tag, &column[i]), shift), hn::Set(tag, place.mask));
        const auto code = hn::ConvertTo(floats, hn::Sub(hn::Xor(bits, sign), sign));
        // A plain product would be fused with the sum on some processors, and their reports would differ.
        const auto scaled = hn::MulAdd(code, hn::Set(floats, place.volts_per_code), hn::Zero(floats));
        hn::StoreU(hn::Add(scaled, hn::Set(floats, place.volts_at_zero)), floats, volts + i);
    }
}

void add_pins(const Column& column, const LogicShift shift, Column& logic) {
    const Ints tag;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < records_in_batch; i += hn::Lanes(tag)) {
        const auto word = hn::LoadU(tag, &column[i]);
        const auto moved = shift.left_bits > 0 ? hn::ShiftLeftSame(word, shift.left_bits)
                                               : hn::ShiftRightSame(word, -shift.left_bits);
        hn::StoreU(hn::OrAnd(hn::LoadU(tag, &logic[i]), moved, hn::Set(tag, shift.pins)), tag, &logic[i]);
    }
}

}  // namespace

void split_records(const std::byte* records, std::size_t stride, std::span<const CodePlace> codes,
                   std::span<const LogicShift> shifts, std::span<std::uint16_t> logic) {
    const Ints tag;
    const hn::Rebind<std::uint16_t, Ints> narrow;
    for (std::size_t done = 0; done < logic.size(); done += records_in_batch) {
        HWY_ALIGN Column pins{};
        for (std::size_t part = 0; part * columns_bytes < stride; ++part) {
            HWY_ALIGN Columns columns;
            load_columns(records + done * stride + part * columns_bytes, stride, columns);
            for (const CodePlace& code : codes) {
                if (code.offset_bytes / columns_bytes == part)
                    decode_column(columns[code.offset_bytes / 4 % 4], code, code.volts + done);
            }
            for (const LogicShift& shift : shifts) {
                if (shift.word / 4 == part) add_pins(columns[shift.word % 4], shift, pins);
            }
        }
        for (std::size_t i = 0; i < records_in_batch; i += hn::Lanes(tag))
            hn::StoreU(hn::DemoteTo(narrow, hn::LoadU(tag, &pins[i])), narrow, &logic[done + i]);
    }
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(split_records);

void split_records(const std::byte* records, std::size_t stride, std::span<const CodePlace> codes,
                   std::span<const LogicShift> shifts, std::span<std::uint16_t> logic) {
    HWY_DYNAMIC_DISPATCH(split_records)(records, stride, codes, shifts, logic);
}

}  // namespace paneldrive::kernels
#endif
