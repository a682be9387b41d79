// Animated WebP through libwebp, because FFmpeg decodes only the still kind.
#include "input/still/image_reader.hpp"

#include <webp/demux.h>

#include <numeric>
#include <utility>
#include <vector>

#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

class WebpAnimation {
public:
    WebpAnimation(InputFile& input, Caller caller)
        : name_(input.name()), caller_(std::move(caller)), bytes_(whole_picture_file(input)) {
        const WebPData data{reinterpret_cast<const std::uint8_t*>(bytes_.data()), bytes_.size()};
        if (WebPGetInfo(data.bytes, data.size, &width_, &height_) == 0) refuse();
        require_picture_size(name_, width_, height_);
        decoder_.reset(WebPAnimDecoderNew(&data, nullptr));  // which gives RGBA
        if (!decoder_) refuse();
        const auto frames = static_cast<int>(WebPDemuxGetI(chunks(), WEBP_FF_FRAME_COUNT));
        for (int number = 1; number <= frames; ++number) durations_s_.push_back(duration_s(number));
        if (frames == 0) refuse();
    }

    /// Empty if the file has none of this type.
    [[nodiscard]] std::string chunk(const char* type) const {
        WebPChunkIterator found{};
        if (WebPDemuxGetChunk(chunks(), type, 1, &found) == 0) return "";
        std::string contents(reinterpret_cast<const char*>(found.chunk.bytes), found.chunk.size);
        WebPDemuxReleaseChunkIterator(&found);
        return contents;
    }

    [[nodiscard]] double seconds() const {
        return std::accumulate(durations_s_.begin(), durations_s_.end(), 0.0);
    }

    std::optional<RgbImage> next() {
        if (decoded_ == durations_s_.size()) return std::nullopt;
        std::uint8_t* canvas = nullptr;
        int end_ms = 0;
        if (WebPAnimDecoderGetNext(decoder_.get(), &canvas, &end_ms) == 0) {
            if (decoded_ == 0) refuse();
            caller_.warning(
                fmt::format("{} is damaged near {:.2f} s; keeping the pictures that can be decoded", name_,
                            std::accumulate(durations_s_.data(), &durations_s_[decoded_], 0.0)));
            decoded_ = durations_s_.size();
            return std::nullopt;
        }
        return RgbImage{.pixels = {canvas, std::ptrdiff_t{4} * width_, width_, height_},
                        .has_alpha = true,
                        .duration_s = durations_s_[decoded_++],
                        .tags = {.exif_orientation = read_exif_orientation(chunk("EXIF"))}};
    }

private:
    [[nodiscard]] const WebPDemuxer* chunks() const { return WebPAnimDecoderGetDemuxer(decoder_.get()); }

    /// Browsers show a picture of 10 ms or less for 100 ms, and files rely on that.
    [[nodiscard]] double duration_s(int number) const {
        WebPIterator frame{};
        WebPDemuxGetFrame(chunks(), number, &frame);
        const int milliseconds = frame.duration > 10 ? frame.duration : 100;
        WebPDemuxReleaseIterator(&frame);
        return milliseconds / 1000.0;
    }

    [[noreturn]] void refuse() const {
        fail("{} is an animated WebP that is damaged or cut short; copy or download it again", name_);
    }

    std::string name_;
    Caller caller_;
    std::string bytes_;
    std::unique_ptr<WebPAnimDecoder, void (*)(WebPAnimDecoder*)> decoder_{nullptr, WebPAnimDecoderDelete};
    int width_ = 0;
    int height_ = 0;
    std::vector<double> durations_s_;
    std::size_t decoded_ = 0;
};

}  // namespace

bool is_animated_webp(InputFile& input) {
    constexpr int flags_offset = 20;
    return input.look_at(0, 4) == "RIFF" && input.look_at(8, 8) == "WEBPVP8X" &&
           (big_endian(input.look_at(flags_offset, 1)) & ANIMATION_FLAG) != 0;
}

ImageReader open_animated_webp(InputFile& input, const Caller& caller) {
    const auto animation = std::make_shared<WebpAnimation>(input, caller);
    return {[animation] { return animation->next(); }, animation->seconds(), animation->chunk("ICCP")};
}

}  // namespace paneldrive
