#pragma once

#include "base/messages.hpp"
#include "source/demuxer.hpp"
#include "source/timeline.hpp"

namespace paneldrive {

struct TimedFrame {
    av::Owned<AVFrame> frame;
    double start_s = 0;
    double duration_s = 0;
};

/// Decodes the chosen video as far as it can, and says once if it is damaged.
class Decoder {
public:
    Decoder(const SourceOptions& options, Messages messages);

    /// Empty at the end. Throws if not even one frame decodes.
    std::optional<TimedFrame> next();
    /// Leaves out what it safely can before `time_s`. Returns whether it left out anything.
    bool skip_towards(double time_s);

    [[nodiscard]] const Demuxer& demuxer() const { return demuxer_; }

private:
    av::Owned<AVFrame> decode();
    void require_size(int width, int height) const;
    void report_trouble(const AVFrame* frame, double time_s);

    Demuxer demuxer_;
    Messages messages_;
    std::function<bool()> abandoned_;
    av::Owned<AVCodecContext> codec_;
    Timeline timeline_;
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
