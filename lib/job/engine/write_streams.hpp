// Joins the stages of a run: pictures, dots, a sequence of fields, records, outputs.
#pragma once

#include "core/base/caller.hpp"
#include "job/engine/arrival_watch.hpp"
#include "job/engine/picture_sequence.hpp"
#include "job/setup/stream_design.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

/// What a run shows.
struct RunInput {
    PictureSequence& pictures;
    std::optional<std::int64_t> pass_fields;  ///< as far as is known
    std::string mode_reason;                  ///< why the mode was chosen, if the user named none
    const ArrivalWatch* arrivals = nullptr;   ///< of an input that may turn out to be live
};

/// Says what it will write, writes it, and gives the files their names.
Summary write_streams(const Job& job, const StreamDesign& design, const RunInput& input,
                      const Caller& caller);

}  // namespace paneldrive
