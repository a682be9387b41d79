// Hands a stream's records to the Sink of a program that uses the library.
#pragma once

#include "output/format/writer.hpp"
#include "paneldrive/sink.hpp"

namespace paneldrive {

/// Thrown by the writer when the sink has returned false.
struct SinkStopped {
    std::int64_t records = 0;  ///< that this stream has delivered, with the last block
};

/// Calls Sink::start. `sink` must outlive the writer.
WriterPtr open_sink_writer(const Sink& sink, std::size_t stream, const std::string& name,
                           const Description& description);

}  // namespace paneldrive
