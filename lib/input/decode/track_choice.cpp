#include "input/decode/track_choice.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "input/decode/container_header.hpp"

namespace paneldrive {
namespace {

bool is_single_picture(const AVStream& stream) {
    if (stream.nb_frames > 0) return stream.nb_frames == 1;
    constexpr double most_frames = 1.5;  // half way to two, because the tag is rounded
    const std::optional<double> seconds = duration_tag_of(stream);
    return seconds && stream.avg_frame_rate.den != 0 &&
           *seconds * av_q2d(stream.avg_frame_rate) < most_frames;
}

bool is_cover(const AVStream* stream) {
    return (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

AVStream* best_track(const AVFormatContext& container, const std::vector<AVStream*>& videos,
                     const TrackWish& wish) {
    const bool first_wins = wish.tracks_may_follow && container.nb_programs <= 1;
    return std::ranges::max(videos, {}, [&](const AVStream* stream) {
        const AVCodecParameters& codec = *stream->codecpar;
        return std::tuple(!is_single_picture(*stream), codec.width > 0,
                          wish.program && program_of(container, *stream) == wish.program,
                          codec.codec_id != AV_CODEC_ID_MJPEG && codec.codec_id != AV_CODEC_ID_PNG,
                          !(first_wins && starts_late(container, *stream)),
                          (stream->disposition & AV_DISPOSITION_DEFAULT) != 0,
                          std::int64_t{codec.width} * codec.height);
    });
}

}  // namespace

bool starts_late(const AVFormatContext& container, const AVStream& stream) {
    constexpr double least_delay_s = 0.3;  // tracks that start together differ by their B-frames
    if (stream.start_time == AV_NOPTS_VALUE) return true;
    return std::ranges::any_of(av::streams_of(container), [&](const AVStream* other) {
        return is_video_track(other) && other->start_time != AV_NOPTS_VALUE &&
               av::seconds_of(*other, other->start_time) + least_delay_s <
                   av::seconds_of(stream, stream.start_time);
    });
}

bool is_video_track(const AVStream* stream) {
    return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !is_cover(stream);
}

std::optional<int> program_of(const AVFormatContext& container, const AVStream& stream) {
    for (const AVProgram* program : std::span(container.programs, container.nb_programs)) {
        if (std::ranges::count(std::span(program->stream_index, program->nb_stream_indexes),
                               static_cast<unsigned>(stream.index)) > 0)
            return program->id;
    }
    return std::nullopt;
}

AVStream* choose_track(const AVFormatContext& container, const TrackWish& wish, const std::string& name,
                       const Caller& caller) {
    const auto streams = av::streams_of(container);
    if (streams.empty()) return nullptr;
    std::vector<AVStream*> videos;
    std::ranges::copy_if(streams, std::back_inserter(videos), is_video_track);
    if (videos.empty() && std::ranges::any_of(streams, is_cover)) {
        fail(
            "{} has sound and a cover picture, but no video; to show the cover, save it with `ffmpeg -i FILE "
            "cover.png` and convert that",
            name);
    }
    if (videos.empty())
        fail(
            "{} has no video, only sound or data; give a video or a picture, or --input-format composite for "
            "samples of a video signal",
            name);
    if (wish.number) {
        if (*wish.number >= 1 && *wish.number <= std::ssize(videos)) return videos[*wish.number - 1];
        fail("{} has no video track {}; give --video-track {}", name, *wish.number,
             videos.size() == 1 ? "1, or leave it out" : fmt::format("1 to {}", videos.size()));
    }
    AVStream* best = best_track(container, videos, wish);
    // A track without a size is one that a transport stream only announces.
    if (std::ranges::count_if(videos, [](const AVStream* stream) { return stream->codecpar->width > 0; }) >
        1) {
        caller.notice(
            fmt::format("{} has {} video tracks; showing track {} ({}x{}); --video-track chooses another",
                        name, videos.size(), std::ranges::find(videos, best) - videos.begin() + 1,
                        best->codecpar->width, best->codecpar->height));
    }
    return best;
}

// FFmpeg may hand out a track's last packet long after it was read, so only positions tell the true order.

void SuccessorWatch::see_own(const AVPacket& packet) {
    own_position_ = std::max(own_position_.value_or(0), packet.pos);
    if (waiting_.empty() || packet.pos < waiting_.front()->pos) return;
    parallel_tracks_.insert(waiting_.front()->stream_index);
    waiting_.clear();
}

bool SuccessorWatch::see_other(av::Owned<AVPacket> packet) {
    if (!own_position_) parallel_tracks_.insert(packet->stream_index);
    if (parallel_tracks_.contains(packet->stream_index)) return false;
    if (waiting_.empty() ? packet->pos > own_position_
                         : packet->stream_index == waiting_.front()->stream_index)
        waiting_.push_back(std::move(packet));
    return true;
}

}  // namespace paneldrive
