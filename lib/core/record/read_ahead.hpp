// Reads and decodes a stream on a second thread, while the model judges what came before.
#pragma once

#include "core/record/pin_reader.hpp"

namespace paneldrive {

/// Gives the blocks of `reader`, and its error after the last good one. Only for a reader that gives no
/// messages and never waits for a pipe, since nothing can interrupt it.
ReaderPtr read_ahead(ReaderPtr reader);

}  // namespace paneldrive
