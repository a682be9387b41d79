#include "job/engine/stream_outputs.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "output/dots/dots_player.hpp"

namespace paneldrive {

StreamOutputs::StreamOutputs(const Job& job, const StreamDesign& design, std::int64_t expected_samples,
                             const StopCheck& stop)
    : job_(&job), design_(&design), files_(job.output.overwrite, job.input_files, stop), named_pipes_(stop) {
    const std::string& description_path = job.output.description_path;
    if (!description_path.empty() && design.outputs.front().destination == Destination::file)
        fail<UsageError>("--description is for a stream on a pipe; a file gets its description beside it");
    for (const OutputDesign& output : design.outputs) open(output, expected_samples);
    if (job.playback.live && design.feeds_player()) files_.shorten_pipes();
    require_memory(expected_samples);
    if (!job.output.sink) files_.require_room(bytes_per_sample() * static_cast<double>(expected_samples));
    if (description_path.empty()) return;
    // Ahead of the stream, so that its reader finds it.
    OutputSet ahead(job.output.overwrite, job.input_files, stop);
    ahead.add(description_path).write(description_json(description_of(design.outputs.front()), false));
    ahead.commit();
}

Description StreamOutputs::description_of(const OutputDesign& design) const {
    Description description = design.description;
    description.load = load_steps_for_panel(*job_, *design_, design, samples_, FileNames::without_folder);
    return description;
}

StreamWriter StreamOutputs::open_writer(const OutputDesign& design, std::int64_t expected_samples) {
    constexpr std::size_t most_read_ahead_bytes = 4U << 20U;
    const Description& description = design.description;
    if (job_->output.sink)
        return open_sink_writer(*job_->output.sink, outputs_.size(), design.path, description);
    if (design.is_named_pipe && design_->outputs.size() > 1 && design.format->is_plain) {
        // The outputs take turns by whole fields, so that much must be able to wait as well.
        const std::size_t pair_bytes = description.layout.record_bytes() * design.plan.pair_samples();
        return named_pipes_.add(design.path, most_read_ahead_bytes + pair_bytes);
    }
    return design.format->open_writer({files_, design.path, description, expected_samples});
}

void StreamOutputs::open(const OutputDesign& design, std::int64_t expected_samples) {
    const Description& description = design.description;
    const Format& format = *design.format;
    const Panel& panel = job_->panel;
    if (format.is_folder()) {
        files_.add_folder(design.path);
        remove_earlier_pin_files(files_, design.path);
    }
    Output output{&design, format.open_encoder({panel, panel.mode(description.mode), design.plan,
                                                description.layout, design_->dots.grid, design.first_plane})};
    output.encoder->prepare(description, design.for_player);
    output.writer = open_writer(design, expected_samples);
    if (design.destination == Destination::file)
        output.description_file = &files_.add(format.description_path(design.path));
    output.bytes_per_sample =
        output.encoder->bytes_per_sample().value_or(format.bytes_per_sample(description.layout));
    bytes_per_sample_ += output.bytes_per_sample;
    outputs_.push_back(std::move(output));
}

void StreamOutputs::warn_of_data_rate(const Caller& caller) const {
    const auto player =
        std::ranges::find_if(outputs_, [](const Output& output) { return output.design->for_player; });
    if (player == outputs_.end()) return;
    warn_of_usb_rate(player->bytes_per_sample * static_cast<double>(player->design->plan.rate_hz), caller);
}

std::size_t StreamOutputs::encoded_pair_bytes() const {
    double bytes = 0;
    for (const Output& output : outputs_)
        bytes +=
            output.encoder->bytes_per_sample().value_or(output.design->description.layout.record_bytes());
    return static_cast<std::size_t>(bytes * static_cast<double>(design_->plan().pair_samples()));
}

void StreamOutputs::require_memory(std::int64_t samples) const {
    for (const Output& output : outputs_) {
        const OutputDesign& design = *output.design;
        const std::optional<std::int64_t> memory_samples = design.instrument.memory_samples;
        // An instrument that plays from a pipe does not hold the stream.
        if (!memory_samples || samples <= *memory_samples || design.destination != Destination::file)
            continue;
        fail(
            "the stream needs {} samples, but the instrument '{}' holds {}, which is {} fields at this rate; "
            "shorten it with --fields{}",
            samples, design.instrument.name, *memory_samples,
            *memory_samples / design.plan.pair_samples() * 2,
            job_->output.rate_hz ? ", or lower --rate" : "");
    }
}

void StreamOutputs::count_samples(std::int64_t samples) {
    samples_ += samples;
    require_memory(samples_);
    cache_.add_samples(samples);
}

void StreamOutputs::write(std::size_t output, std::span<const std::byte> bytes) {
    if (job_->output.sink) sink_bytes_ += std::ssize(bytes);
    outputs_[output].writer.write(bytes);
}

FieldEncoder::Emit StreamOutputs::emitter(std::size_t output) {
    return [this, output](std::span<const std::byte> bytes) {
        write(output, bytes);
        cache_.add(output, bytes);
    };
}

void StreamOutputs::write_field(const DotField& dots, std::size_t parity) {
    if (samples_ == 0) {
        for (Output& output : outputs_) output.encoder->encode_opening(output.writer.write);
    }
    if (parity == 0) cache_.begin_pair();
    count_samples(outputs_.front().design->plan.field_samples(parity));
    for (std::size_t i = 0; i < outputs_.size(); ++i)
        outputs_[i].encoder->encode_field(dots, parity, emitter(i));
}

void StreamOutputs::write_padding(std::int64_t samples) {
    if (samples == 0) return;
    count_samples(samples);
    for (std::size_t i = 0; i < outputs_.size(); ++i)
        outputs_[i].encoder->encode_padding(samples, emitter(i));
}

void StreamOutputs::write_again(const LoopCache::Pair& pair) {
    count_samples(pair.samples);
    for (const LoopCache::Piece& piece : pair.pieces) write(piece.output, piece.bytes);
}

std::int64_t StreamOutputs::commit(std::int64_t fields, bool interrupted) {
    for (Output& output : outputs_) {
        Description description = description_of(*output.design);
        description.samples = samples_;
        description.fields = fields;
        description.interrupted = interrupted;
        output.encoder->encode_ending(fields, samples_, output.writer.write);
        output.writer.finish(description);
        if (output.description_file != nullptr)
            output.description_file->write(description_json(description, false));
    }
    named_pipes_.finish();
    files_.commit();
    return files_.size_bytes() + named_pipes_.written_bytes() + sink_bytes_;
}

}  // namespace paneldrive
