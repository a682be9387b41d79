// Chooses the format and the path of each stream of a job, and refuses those that cannot work.
#pragma once

#include "job/setup/job.hpp"
#include "output/format/formats.hpp"
#include "output/rig/wiring.hpp"

namespace paneldrive {

/// The format that was named, else that of the path's extension, else the instrument's.
const Format& format_for(const OutputChoice& output, const Instrument& instrument, bool one_of_several);

/// Warns if the path's extension has chosen `format`, and the instrument is known to take another.
void warn_if_extension_overrides(const OutputChoice& output, const Format& format,
                                 const Instrument& instrument, const Caller& caller);

/// The format that a stream in a folder gets: the one that was named, else the rig's, else raw.
const Format& default_format(const OutputChoice& output);

/// "out.raw" with the parts "red" and "dac" is "out.red.dac.raw"; a folder gets a folder inside it.
std::string path_of_part(const std::string& path, const Format& format, const Words& parts);

/// Throws UsageError if the format cannot hold the instrument's codes, or cannot go to the destination.
void require_fit(const Format& format, const WiredInstrument& wired, Destination destination);

}  // namespace paneldrive
