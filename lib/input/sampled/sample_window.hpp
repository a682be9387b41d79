// Keeps the part of an endless input that is being decoded.
#pragma once

#include <vector>

#include "input/sampled/sample_input.hpp"

namespace paneldrive {

/// Samples by their number from the input's start. They are read when they are first asked for, and kept as
/// they are stored until they are released.
class SampleWindow {
public:
    explicit SampleWindow(SampleInput input);

    [[nodiscard]] const SampleInput& input() const { return input_; }
    /// The first sample that is not released.
    [[nodiscard]] std::int64_t begin() const { return begin_; }
    /// The first sample that is not read yet.
    [[nodiscard]] std::int64_t end() const { return end_; }
    /// Whether the input is long enough to have that sample.
    bool reaches(double sample);
    /// With full scale at -1 and 1. The nearest sample stands in for one that is released or past the end.
    void read(int channel, std::int64_t first, std::span<float> levels);
    void release_before(double sample);

private:
    SampleInput input_;
    std::size_t stride_bytes_;
    std::vector<std::byte> bytes_;
    std::int64_t stored_from_ = 0;  ///< the sample at the start of `bytes_`
    std::int64_t begin_ = 0;
    std::int64_t end_ = 0;
    bool has_ended_ = false;
};

}  // namespace paneldrive
