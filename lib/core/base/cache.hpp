// What the hot loops need to make good use of the processor's cache.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

#include "core/base/arithmetic.hpp"

namespace paneldrive {

constexpr std::size_t cache_line_bytes = 64;

constexpr std::size_t floats_in_whole_lines(std::size_t floats) {
    return rounded_up(floats, cache_line_bytes / sizeof(float));
}

/// Asks for the memory at some distance from `place`, which need not exist. A picture that another thread has
/// just written is slow to read without this.
template <bool ForWriting = false>
[[gnu::always_inline]] inline void prefetch(const void* place, std::ptrdiff_t ahead_bytes) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved out of its array
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + ahead_bytes),
                       ForWriting ? 1 : 0);
}

/// How far to prefetch in memory that is read from start to end.
constexpr std::ptrdiff_t usual_ahead_bytes = 2048;

template <typename Value>
struct CacheLineAllocator {
    using value_type = Value;  // NOLINT(readability-identifier-naming): the standard's name

    Value* allocate(std::size_t count) {
        return static_cast<Value*>(
            ::operator new (count * sizeof(Value), std::align_val_t{cache_line_bytes}));
    }
    void deallocate(Value* values, std::size_t /*count*/) {
        ::operator delete (values, std::align_val_t{cache_line_bytes});
    }
    bool operator==(const CacheLineAllocator&) const = default;
};

/// It starts on a cache line, so that no load of a whole vector spans two lines.
template <typename Value>
using AlignedVector = std::vector<Value, CacheLineAllocator<Value>>;

}  // namespace paneldrive
