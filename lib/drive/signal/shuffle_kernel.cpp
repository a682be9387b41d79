#include "drive/signal/shuffle_kernel.hpp"

#include <algorithm>

#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "drive/signal/shuffle_kernel.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using Bytes = hn::CappedTag<std::uint8_t, ShufflePlan::block_bytes>;

HWY_INLINE hn::Vec<Bytes> with_chosen(hn::Vec<Bytes> bytes, const std::uint8_t* window,
                                      const std::uint8_t* choice) {
#if HWY_TARGET == HWY_SCALAR
    return *choice == ShufflePlan::no_byte ? bytes : hn::Or(bytes, hn::Set(Bytes(), window[*choice]));
#else
    return hn::Or(bytes, hn::TableLookupBytesOr0(hn::LoadDup128(Bytes(), window), hn::Load(Bytes(), choice)));
#endif
}

HWY_INLINE void shuffle_block(const std::uint8_t* kept_bits, std::span<const std::uint32_t> windows,
                              const ShufflePlan::Block* choices, const std::uint8_t* source,
                              std::uint8_t* target) {
    constexpr std::size_t lanes = hn::MaxLanes(Bytes());
    // NOLINTNEXTLINE(*-avoid-c-arrays): std::array would drop the attributes of a vector type
    hn::Vec<Bytes> block[ShufflePlan::block_bytes / lanes];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < ShufflePlan::block_bytes; i += lanes)
        block[i / lanes] = hn::And(hn::LoadU(Bytes(), target + i), hn::Load(Bytes(), kept_bits + i));
    for (std::size_t move = 0; move < windows.size(); ++move) {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < ShufflePlan::block_bytes; i += lanes)
            block[i / lanes] = with_chosen(block[i / lanes], source + windows[move], &choices[move].bytes[i]);
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < ShufflePlan::block_bytes; i += lanes)
        hn::StoreU(block[i / lanes], Bytes(), target + i);
}

}  // namespace

void shuffle(const ShufflePlan& plan, const std::uint8_t* source, std::uint8_t* target) {
    const std::span kept_bits(plan.kept_bits);
    const std::span end_of_moves(plan.end_of_moves);
    const std::span windows(plan.windows);
    const ShufflePlan::Block* choices = plan.choices.data();
    const std::size_t whole_blocks = plan.target_bytes / ShufflePlan::block_bytes;
    std::size_t move = 0;
    for (std::size_t block = 0; block < whole_blocks; ++block, target += ShufflePlan::block_bytes) {
        const std::size_t end = end_of_moves[block];
        shuffle_block(kept_bits[block].bytes.data(), windows.subspan(move, end - move), choices + move,
                      source, target);
        move = end;
    }
    if (const std::size_t rest = plan.target_bytes % ShufflePlan::block_bytes; rest > 0) {
        ShufflePlan::Block last;
        std::copy_n(target, rest, last.bytes.begin());
        shuffle_block(kept_bits.back().bytes.data(), windows.subspan(move), choices + move, source,
                      last.bytes.data());
        std::copy_n(last.bytes.begin(), rest, target);
    }
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {
namespace {

void plan_block(std::span<const ByteOrigin> block, ShufflePlan& plan) {
    std::ranges::transform(block, plan.kept_bits.emplace_back().bytes.begin(), &ByteOrigin::kept_bits);
    std::vector<std::pair<std::uint32_t, std::size_t>> wanted;  // a byte of the source, and its place
    for (std::size_t place = 0; place < block.size(); ++place) {
        if (const auto& source = block[place].source) wanted.emplace_back(*source, place);
    }
    std::ranges::sort(wanted);
    const std::size_t first_move = plan.windows.size();
    for (const auto& [source, place] : wanted) {
        if (plan.windows.size() == first_move || source >= plan.windows.back() + ShufflePlan::window_bytes) {
            plan.windows.push_back(source);
            plan.choices.emplace_back().bytes.fill(ShufflePlan::no_byte);
        }
        plan.choices.back().bytes.at(place) = static_cast<std::uint8_t>(source - plan.windows.back());
    }
    plan.end_of_moves.push_back(static_cast<std::uint32_t>(plan.windows.size()));
}

}  // namespace

ShufflePlan plan_shuffle(std::span<const ByteOrigin> target) {
    ShufflePlan plan{.target_bytes = target.size()};
    for (std::size_t done = 0; done < target.size(); done += ShufflePlan::block_bytes)
        plan_block(target.subspan(done, std::min(ShufflePlan::block_bytes, target.size() - done)), plan);
    return plan;
}

HWY_EXPORT(shuffle);

void shuffle(const ShufflePlan& plan, const std::uint8_t* source, std::uint8_t* target) {
    HWY_DYNAMIC_DISPATCH(shuffle)(plan, source, target);
}

}  // namespace paneldrive::kernels
#endif
