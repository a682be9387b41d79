// Where the picture lies on the glass: what the rulers say about that, and the values that correct it.
//
// The glass shows only a sum in each direction. A row lead that is one longer looks like the other phase of
// VCK. A group lead that is one longer looks like the other phase of HCK, or a video delay of one group.
#pragma once

#include "job/setup/job.hpp"

namespace paneldrive {

/// How many groups or rows a card has before the job's picture and after it, in scan order.
struct Overscan {
    int before = 0;
    int after = 0;
};

/// A picture that is larger than the glass is cut off at both edges. The two readings then tell a picture
/// that has moved from a bezel that hides its edges.
struct OverscannedJob {
    Job job;
    Overscan groups;
    Overscan rows;
};

/// With as much overscan as the job's lines and fields have time for.
OverscannedJob overscanned(const Job& job);

/// What two opposite rulers say.
struct Offset {
    enum class Certainty {
        exact,
        uneven,      ///< the bezel hides more at one edge, so `steps` may be one off
        off_scale,   ///< one ruler ends inside the glass, so `steps` is an estimate
        impossible,  ///< the glass would be larger than it is
    };
    int steps = 0;  ///< the groups or rows by which the panel takes the picture later than it is sent
    Certainty certainty = Certainty::exact;
};

/// `start` is the reading at the edge where the scan starts.
Offset offset_of(int start, int end, Overscan overscan);

/// The group lead and the video delay that send the video this much later, if a line has time for that. A
/// lead that is not assumed is kept if it can be. Otherwise the delay changes as little as it can, and of two
/// such leads the one nearer to `likely_lead` is taken.
std::optional<std::vector<KeyValue>> later_video(const Job& job, std::int64_t samples, int likely_lead);

}  // namespace paneldrive
