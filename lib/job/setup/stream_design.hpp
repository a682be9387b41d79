// Settles everything about a job's streams but their pictures: timing, record layouts, formats and paths.
#pragma once

#include "drive/picture/dc_balancer.hpp"
#include "job/setup/job.hpp"
#include "output/format/formats.hpp"
#include "output/rig/wiring.hpp"

namespace paneldrive {

/// One stream: the pins of one panel that one instrument plays.
struct OutputDesign {
    std::string path;                             ///< for a sink, the stream's name
    Destination destination = Destination::file;  ///< a sink counts as a pipe
    bool is_named_pipe = false;
    const Format* format = nullptr;
    Description description;
    Plan plan;
    std::size_t first_plane = 0;  ///< of the dot grid
    Instrument instrument;        ///< without a rig, one that has no name and no limits
    bool for_player = false;      ///< it is in the dots format, for an instrument whose own format is dots
};

/// The outputs all have the same rate and length, sample for sample.
struct StreamDesign {
    DotSettings dots;
    std::vector<OutputDesign> outputs;
    std::int64_t length_step = 1;            ///< in samples
    std::int64_t least_padding_samples = 0;  ///< at the end of each pass
    std::int64_t first_field = 0;            ///< of the video, at which the stream begins
    bool in_pairs = false;                   ///< each picture of the video is shown for whole pairs of fields
    bool is_unbalanced_video = false;        ///< with --dc off, and with pairs whose fields may differ
    std::optional<DcBalance> balance;        ///< empty if the fields are written as they are
    std::vector<AmplitudeSteps> unbalanced_steps;  ///< of each plane, with --dc off

    [[nodiscard]] const Plan& plan() const { return outputs.front().plan; }
    [[nodiscard]] bool feeds_player() const {
        return outputs.front().for_player && outputs.front().destination == Destination::pipe;
    }
    /// The fields before the stream's first that DC balance must see.
    [[nodiscard]] std::int64_t run_up_fields() const { return balance ? balance->run_up_fields() : 0; }
};

/// What the streams will show.
struct Content {
    std::string name;
    Transfer transfer;
    bool still = false;
    bool is_video = false;         ///< or a picture; else it is a test pattern
    bool has_greys = false;        ///< of a test pattern: it asks for their light, not for volts
    double largest_volts = 0;      ///< of a drawing that goes past the panel's black
    double start_s = 0;            ///< in a video
    double frames_per_second = 0;  ///< of a progressive video
};

/// The job's rig, or without one, a single instrument that takes the plain layout.
std::vector<WiredInstrument> wire_outputs(const Job& job, const RigLoad& load, const Caller& caller);

StreamDesign design_streams(const Job& job, const Mode& mode, const Content& content, const Caller& caller);

/// The steps that load all the job's streams into the rig's instruments, with their paths as the user gave
/// them. Empty without a rig, and where a pipe cannot be loaded. `samples` is not used for pipes.
std::string load_steps_to_print(const Job& job, const StreamDesign& design, std::int64_t samples);

enum class FileNames { as_given, without_folder };
/// Likewise for the outputs that drive the same panel as `member`.
std::string load_steps_for_panel(const Job& job, const StreamDesign& design, const OutputDesign& member,
                                 std::int64_t samples, FileNames names);

}  // namespace paneldrive
