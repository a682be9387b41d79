// The interface of a format's writer.
#pragma once

#include <memory>
#include <span>

#include "core/io/output_file.hpp"
#include "core/record/description.hpp"
#include "paneldrive/sink.hpp"

namespace paneldrive {

/// Takes the raw records of one stream and writes them in some format.
class StreamWriter {
public:
    StreamWriter() = default;
    StreamWriter(const StreamWriter&) = delete;
    StreamWriter& operator=(const StreamWriter&) = delete;
    virtual ~StreamWriter() = default;

    /// A whole number of records.
    virtual void write(std::span<const std::byte> records) = 0;
    /// `description` now has its counts.
    virtual void finish(const Description& /*description*/) {}
};

struct WriterTarget {
    OutputSet& outputs;
    std::string path;
    const Description& description;
    std::int64_t expected_samples = 0;  ///< an estimate, or 0
};

using WriterPtr = std::unique_ptr<StreamWriter>;

/// A writer that has nothing to finish.
template <typename Write>
WriterPtr writer_calling(Write write) {
    struct Writer : StreamWriter {
        explicit Writer(Write function) : call(std::move(function)) {}
        void write(std::span<const std::byte> records) override { call(records); }
        Write call;
    };
    return std::make_unique<Writer>(std::move(write));
}

// One source file each.
WriterPtr open_raw_writer(const WriterTarget& target);
WriterPtr open_pins_writer(const WriterTarget& target);
WriterPtr open_wav_writer(const WriterTarget& target);
WriterPtr open_wav_pins_writer(const WriterTarget& target);
WriterPtr open_sr_writer(const WriterTarget& target);
WriterPtr open_vcd_writer(const WriterTarget& target);
WriterPtr open_csv_writer(const WriterTarget& target);
WriterPtr open_scopy_writer(const WriterTarget& target);
WriterPtr open_memh_writer(const WriterTarget& target);

/// Thrown by the writer of a Sink when the sink has returned false.
struct SinkStopped {
    std::int64_t records = 0;  ///< that this stream has delivered, with the last block
};

/// Calls Sink::start. `sink` must outlive the writer.
WriterPtr open_sink_writer(const Sink& sink, std::size_t stream, const std::string& name,
                           const Description& description);

}  // namespace paneldrive
