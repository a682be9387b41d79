#include "input/decode/frame_reader.hpp"

#include <utility>

namespace paneldrive {
namespace {

av::Owned<AVFrame> woven(const AVFrame& first, const AVFrame& second) {
    const bool top_first = av::scanning_of(first) == av::Scanning::top_first;
    auto frame = av::new_frame(first.format, first.width, 2 * first.height);
    av::check(av_frame_copy_props(frame.get(), &first), "copy a picture");
    const auto format = static_cast<AVPixelFormat>(first.format);
    for (int plane = 0; plane < av_pix_fmt_count_planes(format); ++plane) {
        const int shift = plane == 1 || plane == 2 ? av::descriptor_of(first).log2_chroma_h : 0;
        for (const int line : {0, 1}) {
            const AVFrame& field = (line == 0) == top_first ? first : second;
            av_image_copy_plane(frame->data[plane] + line * frame->linesize[plane],
                                2 * frame->linesize[plane], field.data[plane], field.linesize[plane],
                                av_image_get_linesize(format, field.width, plane), field.height >> shift);
        }
    }
    return frame;
}

bool is_other_field(const AVFrame& first, const AVFrame& second) {
    return av::scanning_of(second) != av::scanning_of(first) && second.format == first.format &&
           second.width == first.width && second.height == first.height;
}

class FieldWeaver : public FrameReader {
public:
    explicit FieldWeaver(std::unique_ptr<FrameReader> fields) : fields_(std::move(fields)) {}

    [[nodiscard]] const VideoTrack& track() const override { return fields_->track(); }

    std::optional<TimedFrame> next() override {
        std::optional<TimedFrame> first = ahead_ ? std::exchange(ahead_, std::nullopt) : fields_->next();
        if (!first || !first->is_field) return first;
        // Pairs keep the order of the first one, so that they are the same after skip_towards().
        order_ = order_.value_or(av::scanning_of(*first->frame));
        if (av::scanning_of(*first->frame) == order_) ahead_ = fields_->next();
        if (ahead_ && ahead_->is_field && is_other_field(*first->frame, *ahead_->frame)) {
            first->frame = woven(*first->frame, *ahead_->frame);
            first->duration_s = ahead_->start_s + ahead_->duration_s - first->start_s;
            ahead_.reset();
        } else {
            first->frame = woven(*first->frame, *first->frame);
        }
        return first;
    }

    bool skip_towards(double time_s) override {
        if (!fields_->skip_towards(time_s)) return false;
        ahead_.reset();
        return true;
    }

private:
    std::unique_ptr<FrameReader> fields_;
    std::optional<TimedFrame> ahead_;
    std::optional<av::Scanning> order_;
};

}  // namespace

std::unique_ptr<FrameReader> weave_fields(std::unique_ptr<FrameReader> fields) {
    return std::make_unique<FieldWeaver>(std::move(fields));
}

}  // namespace paneldrive
