#include "input/decode/frame_reader.hpp"

#include <filesystem>
#include <utility>

#include "core/io/destination.hpp"
#include "input/decode/decoder.hpp"
#include "input/still/image_reader.hpp"

namespace paneldrive {
namespace {

/// The images of a picture library, as frames.
class ImageFrames : public FrameReader {
public:
    ImageFrames(const InputFile& input, ImageReader images)
        : track_{.name = input.name(),
                 .is_pipe = !input.size_bytes(),
                 .holds_pictures = true,
                 .seconds = images.seconds,
                 .icc_profile = std::move(images.icc_profile)},
          next_image_(std::move(images.next)) {}

    [[nodiscard]] const VideoTrack& track() const override { return track_; }

    std::optional<TimedFrame> next() override {
        const std::optional<RgbImage> image = next_image_();
        if (!image) return std::nullopt;
        const AVPixelFormat deep = image->has_alpha ? AV_PIX_FMT_RGBA64LE : AV_PIX_FMT_RGB48LE;
        const AVPixelFormat shallow = image->has_alpha ? AV_PIX_FMT_RGBA : AV_PIX_FMT_RGB24;
        const AVPixelFormat format = image->two_byte_codes ? deep : shallow;
        const Plane& pixels = image->pixels;
        auto frame = av::new_frame(format, pixels.width, pixels.height);
        av_image_copy_plane(frame->data[0], frame->linesize[0], pixels.data,
                            static_cast<int>(pixels.stride_bytes),
                            av_image_get_linesize(format, pixels.width, 0), pixels.height);
        return TimedFrame{std::move(frame), std::exchange(time_s_, time_s_ + image->duration_s),
                          image->duration_s, image->tags};
    }

private:
    VideoTrack track_;
    std::function<std::optional<RgbImage>()> next_image_;
    double time_s_ = 0;
};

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

/// Makes interlaced frames of a video that codes each field as a picture of its own. Whole frames pass
/// unchanged.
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

/// A name is always a local file, whatever it looks like. Null for a device, and for a numbered sequence.
std::unique_ptr<InputFile> open_video_bytes(const SourceOptions& options, const StopCheck& stop) {
    const std::string& path = options.path;
    if (is_capture_device(options.format)) return nullptr;
    if (path != "-" && !file_exists(path)) {
        if (path.find("://") != std::string::npos) {
            fail("cannot read {}: {}; check the name, or download it first: only local files are read", path,
                 errno_text(ENOENT));
        }
        if (av_filename_number_test(path.c_str()) != 0) return nullptr;
    }
    if (std::error_code error; path != "-" && std::filesystem::is_directory(path, error))
        fail("{} is a folder; name a video, or a numbered sequence such as {}/%04d.png", path, path);
    auto input = std::make_unique<InputFile>(path, stop);
    if (input->size_bytes() == 0) fail("{} is empty; copy or download it again", path);
    return input;
}

}  // namespace

std::unique_ptr<FrameReader> open_frame_reader(const SourceOptions& options, const Caller& caller) {
    std::unique_ptr<InputFile> input = open_video_bytes(options, caller.should_stop);
    if (input && options.format.empty() && options.video_track.value_or(1) == 1) {
        if (is_heif_picture(*input))
            return std::make_unique<ImageFrames>(*input, open_heif_picture(*input, options.threads));
        if (is_animated_webp(*input))
            return std::make_unique<ImageFrames>(*input, open_animated_webp(*input, caller));
    }
    return std::make_unique<FieldWeaver>(std::make_unique<Decoder>(options, std::move(input), caller));
}

}  // namespace paneldrive
