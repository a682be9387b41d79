// Scratch rows of floats, laid out for the hot loops.
#pragma once

#include "core/base/cache.hpp"
#include "drive/picture/filter_kernels.hpp"

namespace paneldrive {

/// Each row starts on a cache line and has whole blocks. Their contents are undefined, but finite.
class FloatRows {
public:
    void resize(std::size_t rows, std::size_t floats) {
        // The extra line keeps the same column of many rows from competing for one place in the cache.
        stride_ = kernels::in_whole_blocks(floats) + cache_line_bytes / sizeof(float);
        if (memory_.size() < rows * stride_) memory_.resize(rows * stride_);
    }

    [[nodiscard]] float* row(std::size_t index) { return memory_.data() + index * stride_; }
    [[nodiscard]] std::size_t stride() const { return stride_; }

private:
    std::size_t stride_ = 0;
    AlignedVector<float> memory_;
};

}  // namespace paneldrive
