// FFmpeg's decoders as a FrameReader.
#pragma once

#include "base/messages.hpp"
#include "decode/demuxer.hpp"
#include "source/timeline.hpp"

namespace paneldrive {

/// Decodes the chosen video as far as it can, and says once if it is damaged.
class Decoder : public FrameReader {
public:
    /// `input` is null for a device and for a numbered sequence.
    Decoder(const SourceOptions& options, std::unique_ptr<InputFile> input, Messages messages);

    [[nodiscard]] const VideoTrack& track() const override { return demuxer_.track(); }
    std::optional<TimedFrame> next() override;
    bool skip_towards(double time_s) override;

private:
    [[nodiscard]] const AVCodec& choose_codec() const;
    av::Owned<AVFrame> decode();
    void report_trouble(const AVFrame* frame, double time_s);

    Demuxer demuxer_;
    Messages messages_;
    StopToken stop_;
    av::Owned<AVCodecContext> codec_;
    Timeline timeline_;
    PictureTags picture_tags_;
    std::string trouble_;
    double last_time_s_ = 0;
    double quiet_until_s_ = 0;  ///< a decoder that starts in mid-stream complains of what it missed
    bool needs_stamp_ = false;
    bool drained_ = false;
    bool any_frame_ = false;
    bool damage_reported_ = false;
    bool splice_reported_ = false;
};

}  // namespace paneldrive
