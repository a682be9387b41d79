#include "core/record/record_reader_kernel.hpp"

#include <array>
#include <cstring>

#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/record/record_reader_kernel.cpp"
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
    HWY_ALIGN std::array<std::int32_t, 4 * records_in_batch> packed;
    const std::int32_t* words = packed.data();
    if (stride == columns_bytes) {
        words = static_cast<const std::int32_t*>(static_cast<const void*>(first));
    } else {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < records_in_batch; ++i)
            std::memcpy(&packed[4 * i], first + i * stride, columns_bytes);
    }
    for (std::size_t i = 0; i < records_in_batch; i += hn::Lanes(tag)) {
        hn::Vec<Ints> word_0;
        hn::Vec<Ints> word_1;
        hn::Vec<Ints> word_2;
        hn::Vec<Ints> word_3;
        hn::LoadInterleaved4(tag, words + 4 * i, word_0, word_1, word_2, word_3);
        hn::StoreU(word_0, tag, &columns[0][i]);
        hn::StoreU(word_1, tag, &columns[1][i]);
        hn::StoreU(word_2, tag, &columns[2][i]);
        hn::StoreU(word_3, tag, &columns[3][i]);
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
