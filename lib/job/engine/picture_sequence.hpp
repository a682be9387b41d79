// The pictures of a run in order, each with the first field that shows it.
#pragma once

#include <cstdint>
#include <variant>

#include "input/source/drawing.hpp"
#include "input/source/picture.hpp"

namespace paneldrive {

/// Something that is shown from one field on, until the next one is due. Fields count from 0 in each pass.
template <typename Image>
struct Scheduled {
    std::int64_t first_field = 0;
    Image image;
};

/// The input has been shown once. With --loop, another pass follows.
struct EndOfPass {
    std::int64_t fields = 0;  ///< the length of the pass; even
};

using ScheduledPicture = Scheduled<std::variant<Picture, Drawing>>;
using PictureEvent = std::variant<ScheduledPicture, EndOfPass>;

class PictureSequence {
public:
    PictureSequence() = default;
    PictureSequence(const PictureSequence&) = delete;
    PictureSequence& operator=(const PictureSequence&) = delete;
    virtual ~PictureSequence() = default;

    /// A pass begins with a picture at field 0. The call after its end begins the next pass.
    virtual PictureEvent next() = 0;
    /// Makes a next() that is waiting for input on another thread give up.
    virtual void abandon() {}
};

}  // namespace paneldrive
