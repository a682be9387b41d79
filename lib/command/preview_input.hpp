// Tells whether the input of `preview` is a stream, or a video that must be converted first.
#pragma once

#include <string>

#include "core/base/caller.hpp"

namespace paneldrive {

enum class InputKind {
    stream,   ///< or a capture
    video,    ///< or a picture, or sampled video
    unknown,  ///< raw samples have no signature
};

/// From its description, its extension or its first bytes. It uses up nothing of a pipe, but waits for its
/// first bytes.
InputKind guess_input_kind(const std::string& path, const StopCheck& stop);

}  // namespace paneldrive
