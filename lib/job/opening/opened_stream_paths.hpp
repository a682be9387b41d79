// Which streams a path stands for: a stream, its description, or the folder of a batch.
#pragma once

#include "core/base/words.hpp"

namespace paneldrive {

/// A description stands for its stream, and the index of a batch for its folder. Any other path is returned
/// as it is.
std::string stream_named_by(const std::string& path);

/// Whether `path` is a folder that is not itself a stream.
bool is_batch_folder(const std::string& path);

/// The streams and captures in such a folder and in the folders below it, in the order of their names.
Words streams_in_folder(const std::string& folder);

}  // namespace paneldrive
