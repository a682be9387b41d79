// `paneldrive preview`: what the glass shows, as a picture, as a movie or in a window.
#pragma once

#include <string>

#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"
#include "view/glass_painter.hpp"

namespace paneldrive {

struct PreviewOptions {
    std::string output;  ///< empty with a window
    bool overwrite = false;
    bool movie = false;  ///< also where the name of the output does not say so
    bool window = false;
    std::string viewer;  ///< the program that shows the window, or "" for any
    std::int64_t first_field = 0;
    std::optional<std::int64_t> fields;  ///< of a movie, or of the mean for `dc`
    int magnify = 0;
    std::optional<Region> region;
    std::optional<Transfer> gamma;  ///< of the screen; by default what the stream's source was meant for
    bool dc = false;                ///< draw each dot's mean voltage over the fields, in place of the picture
};

struct PreviewSummary {
    int width = 0;
    int height = 0;
    std::int64_t fields = 0;
    std::int64_t left_out = 0;  ///< of those fields, to keep a window's pace
    bool stopped = false;       ///< Caller::should_stop cut the movie short, or the user closed the window
};

/// Shows a stream or a capture.
PreviewSummary preview(const std::string& stream, const ReadOptions& read, const PreviewOptions& options,
                       const Caller& caller);

/// Shows the stream that convert() would make, and does not write it.
PreviewSummary preview_video(const std::string& input, const StreamOptions& conversion,
                             const PreviewOptions& options, const Caller& caller);

enum class InputKind {
    stream,   ///< or a capture
    video,    ///< or a picture, or sampled video
    unknown,  ///< raw samples have no signature
};

/// From its description, its extension or its first bytes. It uses up nothing of a pipe, but waits for its
/// first bytes.
InputKind guess_input_kind(const std::string& path, const StopCheck& stop);

}  // namespace paneldrive
