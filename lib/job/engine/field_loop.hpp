// Writes a sequence of fields to the outputs: once, in a loop, or at the panel's own pace.
#pragma once

#include "core/base/caller.hpp"
#include "job/engine/field_sequence.hpp"
#include "job/engine/stream_outputs.hpp"

namespace paneldrive {

/// Whatever ends the run, it writes whole pairs of fields and meets the rig's length step.
class FieldLoop {
public:
    /// `expected_fields` is for the progress callback. The other arguments must outlive this.
    FieldLoop(const StreamDesign& design, StreamOutputs& outputs, const Caller& caller,
              std::int64_t expected_fields);

    /// `passes` is empty for no end, and `pass_fields` where the length of a pass is not known.
    void write_passes(FieldSequence& sequence, std::optional<std::int64_t> passes,
                      std::optional<std::int64_t> pass_fields);
    /// `fields` is empty for no end.
    void write_live(FieldSequence& sequence, std::optional<std::int64_t> fields);

    /// Asks the user's callback. Once true, it stays true.
    bool poll_stop();
    [[nodiscard]] bool stopped() const { return stopped_; }
    [[nodiscard]] std::int64_t fields() const { return fields_; }

private:
    bool must_end_now();
    bool write_next(FieldSequence& sequence);
    void write_latest();
    void write_pass(FieldSequence& sequence);
    void write_cached_pass();
    void complete_pair_and_step();
    void count_fields(std::int64_t count);

    const StreamDesign* design_;
    StreamOutputs* outputs_;
    const Caller* caller_;
    std::int64_t expected_fields_;
    FieldDots latest_;
    std::int64_t fields_ = 0;
    bool stopped_ = false;
};

}  // namespace paneldrive
