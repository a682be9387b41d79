// Decides how a job's DC is balanced, and what its description can promise about that.
#pragma once

#include "core/record/description.hpp"
#include "drive/picture/dc_balancer.hpp"
#include "job/setup/job.hpp"
#include "output/rig/wiring.hpp"

namespace paneldrive {

struct DcDesign {
    std::optional<DcBalance> balance;  ///< empty if the fields are written as they are
    DcPromise promise = DcPromise::none;
};

/// `wired` are all of the rig's instruments, so that each gets the same dots when it is written alone.
/// `first_field` is where the stream begins in its video.
DcDesign design_dc(const Job& job, const Mode& mode, const std::vector<WiredInstrument>& wired,
                   const DotSettings& dots, std::int64_t first_field, const Caller& caller);

}  // namespace paneldrive
