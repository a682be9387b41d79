// Makes a steady clock out of a file's timestamps.
#pragma once

#include <optional>

namespace paneldrive {

/// Turns a stream's timestamps, with their gaps, steps back and leaps, into a clock that starts at 0 and
/// only runs forwards. While the timestamps are regular, a picture's time depends on no other picture's.
class Timeline {
public:
    Timeline(double longest_step_s, double usual_duration_s)
        : longest_step_s_(longest_step_s), last_step_s_(usual_duration_s) {}

    struct Slot {
        double start_s = 0;
        double duration_s = 0;  ///< if no later picture tells better
    };

    Slot place(std::optional<double> stamp_s, std::optional<double> stated_duration_s);

    /// Pictures were left out on purpose, so the next timestamp is right however far ahead it is.
    void expect_leap() { leap_expected_ = true; }
    [[nodiscard]] double stamp_of(double time_s) const { return time_s - offset_s_.value_or(0); }
    /// Whether the clock was mended by more than a slip of a few pictures.
    [[nodiscard]] bool spliced() const { return spliced_; }

private:
    double longest_step_s_;
    double last_step_s_;
    std::optional<double> offset_s_;
    std::optional<Slot> last_;
    double owed_s_ = 0;  ///< time that a misplaced picture added, to be taken out of the next gap
    bool leap_expected_ = false;
    bool spliced_ = false;
};

}  // namespace paneldrive
