// The steps of a test pattern as a sequence of pictures.
#pragma once

#include <functional>

#include "job/engine/picture_sequence.hpp"

namespace paneldrive {

class DrawingSequence : public PictureSequence {
public:
    /// `boundaries` has the first field of each step, and then the length of the pass.
    DrawingSequence(std::function<Drawing(int step)> draw, std::vector<std::int64_t> boundaries)
        : draw_(std::move(draw)), boundaries_(std::move(boundaries)) {}

    PictureEvent next() override {
        const std::size_t steps = boundaries_.size() - 1;
        while (step_ < steps && boundaries_[step_] == boundaries_[step_ + 1]) ++step_;
        if (step_ == steps) {
            step_ = 0;
            return EndOfPass{boundaries_.back()};
        }
        const std::size_t step = step_++;
        return ScheduledPicture{boundaries_[step], draw_(static_cast<int>(step))};
    }

private:
    std::function<Drawing(int)> draw_;
    std::vector<std::int64_t> boundaries_;
    std::size_t step_ = 0;
};

}  // namespace paneldrive
