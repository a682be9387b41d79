#include "job/engine/stream_length.hpp"

#include <algorithm>
#include <numeric>

#include "core/base/arithmetic.hpp"
#include "core/base/error.hpp"
#include "core/base/limits.hpp"

namespace paneldrive {
namespace {

/// 1 % of the last field.
std::int64_t most_padding_samples(const StreamDesign& design) {
    return design.plan().pair_samples() / 200;
}

/// Whole pairs of fields miss the length step by a multiple of a fixed grain. So the padding that covers the
/// restart is at least that grain, however many pairs are added.
void require_possible_padding(const StreamDesign& design) {
    const std::int64_t grain = std::gcd(design.plan().pair_samples(), design.length_step);
    const std::int64_t least = rounded_up(design.least_padding_samples, grain);
    if (least <= most_padding_samples(design)) return;
    fail(
        "no length suits this rig: its length_step and restart_ns need at least {} samples of padding, and a "
        "field may grow by only {}; choose another --rate, or lower length_step or restart_ns",
        least, most_padding_samples(design));
}

bool takes_disk_space(const OutputDesign& output) {
    return output.destination == Destination::file || output.destination == Destination::redirected;
}

}  // namespace

std::optional<std::int64_t> padding_for(const StreamDesign& design, std::int64_t samples) {
    const std::int64_t padding =
        rounded_up(samples + design.least_padding_samples, design.length_step) - samples;
    return padding <= most_padding_samples(design) ? std::optional(padding) : std::nullopt;
}

bool is_endless(const Playback& playback) {
    return playback.live ? !playback.fields && !playback.duration_s : !playback.passes;
}

StreamLength expected_length(const Playback& playback, const StreamDesign& design,
                             std::optional<std::int64_t> pass_fields) {
    require_possible_padding(design);
    if (is_endless(playback) && std::ranges::any_of(design.outputs, takes_disk_space)) {
        fail<UsageError>("{} has no end and would fill the disk; pipe it with -o -, or give {}",
                         playback.live ? "--live" : "--loop", playback.live ? "--duration" : "--loop N");
    }
    if (playback.live) pass_fields = playback.asked_fields(design.plan().field_seconds());
    if (is_endless(playback) || !pass_fields) return {};
    const std::int64_t pair_samples = design.plan().pair_samples();
    StreamLength pass{*pass_fields, *pass_fields / 2 * pair_samples};
    while (!padding_for(design, pass.samples)) pass = {pass.fields + 2, pass.samples + pair_samples};
    pass.samples += padding_for(design, pass.samples).value_or(0);
    const std::int64_t passes = playback.live ? 1 : playback.passes.value_or(1);
    if (pass.fields * passes > limits::fields) {
        fail<UsageError>(
            "the stream would be longer than the limit of {} fields; for a stream without an end, use --loop "
            "alone, on a pipe",
            limits::fields);
    }
    return {pass.fields * passes, pass.samples * passes};
}

}  // namespace paneldrive
