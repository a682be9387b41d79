#include "decode/decoder.hpp"

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "decode/ffmpeg_log.hpp"
#include "still/image_reader.hpp"

namespace paneldrive {
namespace {

double usual_duration_s(const AVStream& stream) {
    for (const AVRational rate : {stream.avg_frame_rate, stream.r_frame_rate}) {
        if (rate.num > 0 && rate.den > 0 && av_q2d(rate) >= 0.1 && av_q2d(rate) <= 1000)
            return 1 / av_q2d(rate);
    }
    return 1.0 / 25;
}

}  // namespace

Decoder::Decoder(const SourceOptions& options, std::unique_ptr<InputFile> input, Messages messages)
    : demuxer_(options, std::move(input)),
      messages_(std::move(messages)),
      stop_(options.stop),
      timeline_(demuxer_.longest_step_s(), usual_duration_s(demuxer_.stream())) {
    const AVCodecParameters& parameters = *demuxer_.stream().codecpar;
    require_picture_size(demuxer_.name(), parameters.width, parameters.height);
    const AVCodec* codec = &choose_codec();
    codec_ = av::own(avcodec_alloc_context3(codec));
    av::check(avcodec_parameters_to_context(codec_.get(), &parameters), "set up the decoder");
    codec_->pkt_timebase = demuxer_.stream().time_base;
    codec_->max_pixels = limits::picture_pixels;
    codec_->flags |= AV_CODEC_FLAG_UNALIGNED;  // or a crop at the left is made only in part
    if (parameters.codec_id == AV_CODEC_ID_APNG)
        picture_tags_ = read_png_tags(av::text_of(parameters.extradata, parameters.extradata_size));
    // Every frame thread holds a picture back, and on the slices of SD video threads cost more than they
    // gain.
    const bool large = std::int64_t{parameters.width} * parameters.height > 500'000;
    codec_->thread_type = (options.live || demuxer_.track().holds_pictures ? 0 : FF_THREAD_FRAME) |
                          (large ? FF_THREAD_SLICE : 0);
    codec_->thread_count = std::min(options.threads, 16);
    if (const int result = avcodec_open2(codec_.get(), codec, nullptr); result < 0)
        demuxer_.refuse(av::error_text(result));
    trouble_ = take_ffmpeg_complaint();  // of any stream, so it only serves to explain a total failure
}

const AVCodec& Decoder::choose_codec() const {
    const AVStream& stream = demuxer_.stream();
    const AVCodecID id = stream.codecpar->codec_id;
    // WebM keeps alpha as a second bitstream, which FFmpeg's own decoders pass over.
    const AVDictionaryEntry* alpha = av_dict_get(stream.metadata, "alpha_mode", nullptr, 0);
    if (alpha != nullptr && std::string_view(alpha->value) == "1" &&
        (id == AV_CODEC_ID_VP8 || id == AV_CODEC_ID_VP9)) {
        if (const AVCodec* codec =
                avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9"))
            return *codec;
        messages_.warning(fmt::format("{} has alpha, which needs an FFmpeg with libvpx; showing it opaque",
                                      demuxer_.name()));
    }
    const AVCodec* codec = avcodec_find_decoder(id);
    if (codec == nullptr) {
        fail("{} is coded as {}, which this FFmpeg cannot decode; transcode it first", demuxer_.name(),
             avcodec_get_name(id));
    }
    return *codec;
}

av::Owned<AVFrame> Decoder::decode() {
    auto frame = av::own(av_frame_alloc());
    constexpr int most_failures_in_a_row = 1000;  // without taking a packet: the decoder is stuck
    for (int failures = 0; failures < most_failures_in_a_row; ++failures) {
        int result = avcodec_receive_frame(codec_.get(), frame.get());
        if (result == 0) return frame;
        if (result == AVERROR_EOF) break;
        if (result == AVERROR(EAGAIN) && !drained_) {
            failures = 0;
            const auto packet = demuxer_.next();
            drained_ = !packet;
            if (packet && codec_->codec_id == AV_CODEC_ID_PNG)
                picture_tags_ = read_png_tags(av::text_of(packet->data, packet->size));
            // An empty packet would mean "drain".
            result = packet && packet->size == 0 ? 0 : avcodec_send_packet(codec_.get(), packet.get());
        }
        if (result == AVERROR(ENOMEM)) throw std::bad_alloc();
        if (result < 0 && trouble_.empty()) trouble_ = av::error_text(result);
    }
    return nullptr;
}

void Decoder::report_trouble(const AVFrame* frame, double time_s) {
    std::string trouble = take_ffmpeg_complaint();
    if (trouble.empty()) trouble = trouble_.empty() ? demuxer_.trouble() : trouble_;
    if (trouble.empty() && frame != nullptr && frame->decode_error_flags != 0)
        trouble = "part of a picture is missing";
    trouble_.clear();
    if (stop_()) return;
    if (!trouble.empty() && time_s >= quiet_until_s_ && !std::exchange(damage_reported_, true)) {
        messages_.warning(fmt::format(
            "{} is damaged or cut short near {:.2f} s ({}); keeping the pictures that can be decoded",
            demuxer_.name(), time_s, trouble));
    }
    if (timeline_.spliced() && !std::exchange(splice_reported_, true)) {
        messages_.warning(fmt::format("the timestamps of {} jump at {:.2f} s; playing on without a gap",
                                      demuxer_.name(), time_s));
    }
}

std::optional<TimedFrame> Decoder::next() {
    const std::string opening_trouble = any_frame_ ? "" : std::exchange(trouble_, "");
    auto frame = decode();
    while (frame && needs_stamp_ && frame->best_effort_timestamp == AV_NOPTS_VALUE) frame = decode();
    needs_stamp_ = false;
    if (!frame) {
        if (!any_frame_)
            demuxer_.refuse(!opening_trouble.empty() ? opening_trouble
                            : !trouble_.empty()      ? trouble_
                                                     : "it ends before its first picture");
        report_trouble(nullptr, last_time_s_);
        return std::nullopt;
    }
    any_frame_ = true;
    require_picture_size(demuxer_.name(), frame->width, frame->height);
    demuxer_.fill_in_colour_tags(*frame);
    const auto seconds = [&](std::int64_t ticks) {
        return static_cast<double>(ticks) * av_q2d(demuxer_.stream().time_base);
    };
    const auto stamp = frame->best_effort_timestamp;
    const auto slot = timeline_.place(stamp == AV_NOPTS_VALUE ? std::nullopt : std::optional(seconds(stamp)),
                                      seconds(av::duration_of(*frame)));
    last_time_s_ = slot.start_s;
    report_trouble(frame.get(), slot.start_s);
    return TimedFrame{std::move(frame), slot.start_s, slot.duration_s, picture_tags_};
}

bool Decoder::skip_towards(double time_s) {
    if (drained_ || !demuxer_.skip_towards(timeline_.stamp_of(time_s))) return false;
    avcodec_flush_buffers(codec_.get());
    timeline_.expect_leap();
    needs_stamp_ = true;
    quiet_until_s_ = time_s - 0.5;
    return true;
}

}  // namespace paneldrive
