#include "input/sampled/sample_window.hpp"

#include <algorithm>
#include <cstring>

#include "input/sampled/sampled_kernels.hpp"

namespace paneldrive {

SampleWindow::SampleWindow(SampleInput input)
    : input_(std::move(input)), stride_bytes_(input_.channels * bytes_of(input_.type)) {
    // Growing would hold two copies for a moment, while room that is never used costs nothing.
    constexpr double most_kept_s = 0.1;
    constexpr double most_bytes = 256e6;
    bytes_.reserve(static_cast<std::size_t>(
        std::min(most_kept_s * input_.rate_hz * static_cast<double>(stride_bytes_), most_bytes)));
}

bool SampleWindow::reaches(double sample) {
    constexpr std::size_t samples_a_read = 16'384;  // about a millisecond, so a live input hardly waits
    while (static_cast<double>(end_) <= sample && !has_ended_) {
        const std::size_t held_bytes = (end_ - stored_from_) * stride_bytes_;
        const std::size_t wanted_bytes = samples_a_read * stride_bytes_;
        if (bytes_.size() < held_bytes + wanted_bytes) bytes_.resize(held_bytes + wanted_bytes);
        const std::size_t got_bytes = input_.read({&bytes_[held_bytes], wanted_bytes});
        end_ += static_cast<std::int64_t>(got_bytes / stride_bytes_);
        has_ended_ = got_bytes < wanted_bytes;
    }
    return sample < static_cast<double>(end_);
}

void SampleWindow::read(int channel, std::int64_t first, std::span<float> levels) {
    const std::int64_t last = first + std::ssize(levels) - 1;
    reaches(static_cast<double>(last));
    if (begin_ == end_) return static_cast<void>(std::ranges::fill(levels, 0.0F));
    const std::int64_t from = std::clamp(first, begin_, end_ - 1);
    const std::int64_t count = std::clamp(last, begin_, end_ - 1) - from + 1;
    const std::span held = levels.subspan(std::clamp(from - first, std::int64_t{0}, last - first), count);
    const std::byte* stored =
        &bytes_[(from - stored_from_) * stride_bytes_ + input_.places.at(channel) * bytes_of(input_.type)];
    kernels::read_levels(input_.type, stored, input_.channels, held.size(), held.data());
    std::fill(levels.begin(), held.begin(), held.front());
    std::fill(held.end(), levels.end(), held.back());
}

void SampleWindow::release_before(double sample) {
    begin_ = std::max(begin_, std::min(static_cast<std::int64_t>(sample), end_ - 1));
    if (begin_ - stored_from_ <= end_ - begin_) return;  // moving the rest is not yet worth its time
    std::memmove(bytes_.data(), &bytes_[(begin_ - stored_from_) * stride_bytes_],
                 (end_ - begin_) * stride_bytes_);
    stored_from_ = begin_;
}

}  // namespace paneldrive
