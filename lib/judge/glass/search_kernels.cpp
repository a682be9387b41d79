#include "judge/glass/search_kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "judge/glass/search_kernels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace paneldrive::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

std::size_t find_change(std::span<const std::uint16_t> words, std::size_t from, std::uint16_t mask,
                        std::uint16_t like) {
    const hn::ScalableTag<std::uint16_t> tag;
    for (; from + hn::Lanes(tag) <= words.size(); from += hn::Lanes(tag)) {
        const auto changed =
            hn::And(hn::Xor(hn::LoadU(tag, &words[from]), hn::Set(tag, like)), hn::Set(tag, mask));
        if (!hn::AllTrue(tag, hn::Eq(changed, hn::Zero(tag)))) break;
    }
    while (from < words.size() && ((words[from] ^ like) & mask) == 0) ++from;
    return from;
}

/// For each byte, the numbers of the bits that are set. Highway's CompressStore has such a table too, but GCC
/// copies it for every vector.
constexpr auto set_bits = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        for (std::uint8_t bit = 0, count = 0; bit < 8; ++bit) {
            if ((byte >> bit) % 2 != 0) table[byte][count++] = bit;
        }
    }
    return table;
}();

/// Returns how many it found. It may write a whole vector beyond them.
std::size_t list_edges(std::span<const std::uint16_t> words, std::uint16_t before, std::uint16_t mask,
                       std::int32_t* edges) {
    const hn::CappedTag<std::int32_t, 8> tag;
    const hn::Rebind<std::uint8_t, decltype(tag)> bytes;
    const hn::Rebind<std::uint16_t, decltype(tag)> narrow;
    std::size_t count = 0;
    if (((words[0] ^ before) & mask) != 0) edges[count++] = 0;
    std::size_t i = 1;
    for (; i + hn::Lanes(tag) <= words.size(); i += hn::Lanes(tag)) {
        const auto changed =
            hn::PromoteTo(tag, hn::Xor(hn::LoadU(narrow, &words[i]), hn::LoadU(narrow, &words[i - 1])));
        const auto is_edge = hn::Gt(hn::And(changed, hn::Set(tag, mask)), hn::Zero(tag));
        std::array<std::uint8_t, 8> lanes{};
        hn::StoreMaskBits(tag, is_edge, lanes.data());
        const auto places = hn::PromoteTo(tag, hn::LoadU(bytes, set_bits[lanes[0]].data()));
        hn::StoreU(hn::Add(places, hn::Set(tag, static_cast<std::int32_t>(i))), tag, edges + count);
        count += hn::CountTrue(tag, is_edge);
    }
    for (; i < words.size(); ++i) {
        if (((words[i] ^ words[i - 1]) & mask) != 0) edges[count++] = static_cast<std::int32_t>(i);
    }
    return count;
}

bool all_within(std::span<const float> values, float lowest, float highest) {
    const hn::ScalableTag<float> tag;
    auto within = hn::FirstN(tag, hn::Lanes(tag));
    std::size_t i = 0;
    const std::size_t whole = values.size() / hn::Lanes(tag) * hn::Lanes(tag);
#pragma GCC unroll 4
    for (; i < whole; i += hn::Lanes(tag)) {
        const auto some = hn::LoadU(tag, &values[i]);
        within =
            hn::And(within, hn::And(hn::Ge(some, hn::Set(tag, lowest)), hn::Le(some, hn::Set(tag, highest))));
    }
    while (i < values.size() && values[i] >= lowest && values[i] <= highest) ++i;
    return i == values.size() && hn::AllTrue(tag, within);
}

void find_extremes(std::span<const float> values, std::span<float> lowest, std::span<float> highest) {
    const hn::CappedTag<float, 8> tag;
    const std::size_t pins = lowest.size();
    std::ranges::fill(lowest, HUGE_VALF);
    std::ranges::fill(highest, -HUGE_VALF);
    std::size_t pin = 0;
    const auto take = [&](float low, float high) {
        lowest[pin] = std::min(lowest[pin], low);
        highest[pin] = std::max(highest[pin], high);
        pin = pin + 1 == pins ? 0 : pin + 1;
    };
    // Vectors that lie this far apart hold the same pins in the same lanes.
    const std::size_t period = pins * hn::Lanes(tag);
    const std::size_t whole = values.size() / period * period;
    for (std::size_t first = 0; first < period; first += hn::Lanes(tag)) {
        auto low = hn::Set(tag, HUGE_VALF);
        auto high = hn::Set(tag, -HUGE_VALF);
        for (std::size_t i = first; i < whole; i += period) {
            const auto some = hn::LoadU(tag, &values[i]);
            low = hn::IfThenElse(hn::Lt(some, low), some, low);
            high = hn::IfThenElse(hn::Gt(some, high), some, high);
        }
        std::array<float, hn::MaxLanes(tag)> lows;
        std::array<float, hn::MaxLanes(tag)> highs;
        hn::StoreU(low, tag, lows.data());
        hn::StoreU(high, tag, highs.data());
        for (std::size_t lane = 0; lane < lows.size(); ++lane) take(lows[lane], highs[lane]);
    }
    for (const float value : values.subspan(whole)) take(value, value);
}

}  // namespace paneldrive::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace paneldrive::kernels {

HWY_EXPORT(find_change);
HWY_EXPORT(list_edges);
HWY_EXPORT(all_within);
HWY_EXPORT(find_extremes);

std::size_t find_change(std::span<const std::uint16_t> words, std::size_t from, std::uint16_t mask,
                        std::uint16_t like) {
    return HWY_DYNAMIC_DISPATCH(find_change)(words, from, mask, like);
}

std::span<const std::int32_t> find_edges(std::span<const std::uint16_t> words, std::uint16_t before,
                                         std::uint16_t mask, std::vector<std::int32_t>& storage) {
    constexpr std::size_t most_lanes = 8;
    if (words.empty()) return {};
    storage.resize(words.size() + most_lanes);
    return {storage.data(), HWY_DYNAMIC_DISPATCH(list_edges)(words, before, mask, storage.data())};
}

bool all_within(std::span<const float> values, float lowest, float highest) {
    return HWY_DYNAMIC_DISPATCH(all_within)(values, lowest, highest);
}

void find_extremes(std::span<const float> values, std::span<float> lowest, std::span<float> highest) {
    HWY_DYNAMIC_DISPATCH(find_extremes)(values, lowest, highest);
}

}  // namespace paneldrive::kernels
#endif
