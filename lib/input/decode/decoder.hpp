// FFmpeg's decoders as a FrameReader.
#pragma once

#include "core/base/caller.hpp"
#include "input/decode/demuxer.hpp"
#include "input/source/timeline.hpp"

namespace paneldrive {

/// Decodes the chosen video and those that replace it as far as it can, and says once if they are damaged.
class Decoder : public FrameReader {
public:
    /// `input` is null for a device and for a numbered sequence.
    Decoder(SourceOptions options, std::unique_ptr<InputFile> input, Caller caller);

    [[nodiscard]] const VideoTrack& track() const override { return demuxer_.track(); }
    std::optional<TimedFrame> next() override;
    bool skip_towards(double time_s) override;

private:
    [[nodiscard]] bool at_once() const { return options_.live && demuxer_.track().paces_itself; }
    [[nodiscard]] const AVCodec& choose_codec() const;
    void open_codec();
    void note_result(int result);
    bool receive_frame();
    void keep_frame(av::Owned<AVFrame> frame);
    void send_packet();
    void finish_video();
    bool open_next_video();
    void hold_last_frame(const DeclaredLength& declared);
    void warn_if_shorter(const DeclaredLength& declared);
    void note_damage(const AVFrame* frame, double time_s);
    void warn_of_damage(const std::string& consequence = "keeping the pictures that can be decoded");

    SourceOptions options_;
    Caller caller_;
    Demuxer demuxer_;
    av::Owned<AVCodecContext> codec_;
    Timeline timeline_;
    PictureTags picture_tags_;  ///< of the latest packet
    std::deque<TimedFrame> ready_;
    std::optional<Timeline::Slot> last_slot_;  ///< of the latest frame
    std::string opening_trouble_;  ///< of any stream, so it only serves to explain a total failure
    std::string trouble_;          ///< of the decoder, since the latest frame
    std::string damage_;           ///< where the input was first found damaged, and how
    double quiet_until_s_ = 0;     ///< a decoder that starts in mid-stream complains of what it missed
    int packets_since_frame_ = 0;
    bool needs_stamp_ = false;
    bool ended_ = false;
    bool damage_reported_ = false;
};

}  // namespace paneldrive
