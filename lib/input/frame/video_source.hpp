// A video or a picture file as a Source.
#pragma once

#include <memory>

#include "core/base/caller.hpp"
#include "input/source/source.hpp"
#include "input/source/source_options.hpp"

namespace paneldrive {

class FrameReader;

/// Decodes the first few frames. Throws if there is no picture.
std::unique_ptr<Source> open_video_source(const SourceOptions& options, const Caller& caller);
/// The same for the frames of any reader.
std::unique_ptr<Source> source_of_frames(std::unique_ptr<FrameReader> reader, const SourceOptions& options,
                                         const Caller& caller);

}  // namespace paneldrive
