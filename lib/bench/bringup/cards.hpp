// The cards of `bringup --guided`: test images that are read once. docs/first-picture.md shows them.
#pragma once

#include "input/source/drawing.hpp"
#include "job/setup/job.hpp"
#include "view/glass_painter.hpp"

namespace paneldrive {

struct Card {
    std::string name;  ///< of its files
    Job job;           ///< that makes its stream, with any risk
    Drawing drawing;
    double detail_dots = 1;  ///< the smallest thing that its reader must make out, in widths of a dot
    std::optional<Region> close_up{};  ///< the part to look at, if that is not all of it
};

/// How a card is to be looked at.
struct Viewing {
    std::optional<int> magnification;  ///< empty if the panel file does not give the width of a dot
    double blur_dots = 0;              ///< the standard deviation of the eye's blur at that magnification
};
Viewing viewing_of(const Card& card);

/// A ruler has a T for each of the card's outermost groups or rows. They are numbered inwards from 0.
constexpr int ruler_marks = 16;

/// One word, large enough to be seen in a moment.
Card word_card(const Job& job);

/// A ruler at each edge of the job's picture.
Card ruler_card(const Job& job);

/// Lettered bands from the top, each strobed with one of strobe_delays_samples().
Card delay_card(const Job& job);

/// In patch 1, the line is unbroken if the odd rows lie to the right, and in patch 2 if the even rows do.
inline const Words shifted_rows_of_patches{"odd", "even"};
/// In the patch A, B ... of the panel's own order of dots, the two coloured lines touch.
inline const Words dot_orders_of_patches{"BRG", "GRB", "RGB", "BGR", "RBG", "GBR"};
Card patch_card(const Job& job, bool with_shifted_rows, bool with_dot_order);

/// The rulers around thin lines or, on a colour panel, around coloured letters and three forks. A wrong order
/// of dots or the wrong shifted rows turn a fork upside down. A strobed card is black if the delay is wrong.
Card confirming_card(Job job, bool is_strobed);

/// "A" for 0.
std::string letter_of(std::size_t index);

/// Plays the card's stream into the model of `panel`, a name or a file, and writes what the glass shows as a
/// picture: in a frame, and as blurred as viewing_of() says. A panel that gets no picture stays white.
void write_rehearsal_picture(const Card& card, const std::string& stream, const std::string& panel,
                             const std::string& path);

}  // namespace paneldrive
