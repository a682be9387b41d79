// The open files, pipes or sink of a run, which take a field at a time.
#pragma once

#include "job/engine/loop_cache.hpp"
#include "job/setup/stream_design.hpp"
#include "output/format/pipe_group.hpp"

namespace paneldrive {

class StreamOutputs {
public:
    /// Refuses a length that the disk or an instrument cannot hold. `expected_samples` is 0 if unknown. `job`
    /// and `design` must outlive this. `stop` ends a wait for the reader of a named pipe.
    StreamOutputs(const Job& job, const StreamDesign& design, std::int64_t expected_samples,
                  const StopCheck& stop);

    void write_field(const DotField& dots, std::size_t parity);
    /// Repeats the last sample, which is in blanking with every clock at rest.
    void write_padding(std::int64_t samples);
    void write_again(const LoopCache::Pair& pair);
    /// All that write_field() and write_padding() write passes through this.
    LoopCache& cache() { return cache_; }

    /// Gives the files their names. Returns the size of all that was written.
    std::int64_t commit(std::int64_t fields, bool interrupted);

    [[nodiscard]] std::int64_t samples() const { return samples_; }
    /// Of all outputs together, as written; an estimate for some formats.
    [[nodiscard]] double bytes_per_sample() const;
    /// Warns if a stream for the FPGA player is too fast for its USB.
    void warn_of_data_rate(const Caller& caller) const;
    /// What a pair of fields takes in cache().
    [[nodiscard]] std::size_t encoded_pair_bytes() const;
    [[nodiscard]] std::int64_t sink_bytes() const { return sink_bytes_; }

private:
    struct Output {
        const OutputDesign* design = nullptr;
        std::unique_ptr<FieldEncoder> encoder;
        WriterPtr writer;
        OutputFile* description_file = nullptr;

        [[nodiscard]] double bytes_per_sample() const;
    };

    void open(const OutputDesign& design, std::int64_t expected_samples);
    WriterPtr open_writer(const OutputDesign& design, std::int64_t expected_samples);
    [[nodiscard]] Description description_of(const OutputDesign& design) const;
    void require_memory(std::int64_t samples) const;
    void count_samples(std::int64_t samples);
    void write(std::size_t output, std::span<const std::byte> bytes);
    FieldEncoder::Emit emitter(std::size_t output);

    const Job* job_;
    const StreamDesign* design_;
    OutputSet files_;
    PipeGroup named_pipes_;
    std::vector<Output> outputs_;
    LoopCache cache_;
    std::int64_t samples_ = 0;
    std::int64_t sink_bytes_ = 0;
};

}  // namespace paneldrive
