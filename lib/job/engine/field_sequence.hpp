// Chooses the dots that each field shows. Pacing, looping and writing come after this.
#pragma once

#include "core/base/caller.hpp"
#include "job/engine/arrival_watch.hpp"
#include "job/engine/dot_pipeline.hpp"

namespace paneldrive {

/// The user asked to stop while the sequence was waiting for a picture.
struct Interrupted {};

using FieldEvent = std::variant<FieldDots, EndOfPass, Interrupted>;

/// A stage that must see consecutive fields is a FieldSequence that reads another one.
class FieldSequence {
public:
    FieldSequence() = default;
    FieldSequence(const FieldSequence&) = delete;
    FieldSequence& operator=(const FieldSequence&) = delete;
    virtual ~FieldSequence() = default;

    virtual FieldEvent next() = 0;
};

/// Every picture at the field that it is due at, however long that takes to wait for.
std::unique_ptr<FieldSequence> exact_fields(DotPipeline& pipeline, StopCheck stopped);

/// Waits for the first picture only. After that it holds the latest one while the input stalls, and when it
/// has ended or failed, so it never gives EndOfPass. While `arrivals` finds the source live, it takes the
/// newest pictures. Otherwise, and for null, it takes each picture in its time.
std::unique_ptr<FieldSequence> live_fields(DotPipeline& pipeline, const ArrivalWatch* arrivals,
                                           StopCheck stopped, MessageHandler warning);

}  // namespace paneldrive
