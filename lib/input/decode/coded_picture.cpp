#include "input/decode/coded_picture.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cmath>

namespace paneldrive {
namespace {

/// Laid out as librsvg's RsvgDimensionData. Its header would bring all of GLib's into the build.
struct DrawingSize {
    int width = 0;
    int height = 0;
    std::array<double, 2> unused{};
};

/// Asks librsvg, which FFmpeg renders with, because FFmpeg 7 reports 100 x 100 for a drawing that has only a
/// viewBox. Zero if it cannot say.
DrawingSize nominal_size_of(const AVPacket& drawing) {
    static void* const librsvg = dlopen("librsvg-2.so.2", RTLD_NOW);
    if (librsvg == nullptr) return {};
    const auto parse = reinterpret_cast<void* (*)(const std::uint8_t*, std::size_t, void**)>(
        dlsym(librsvg, "rsvg_handle_new_from_data"));
    const auto measure =
        reinterpret_cast<void (*)(void*, DrawingSize*)>(dlsym(librsvg, "rsvg_handle_get_dimensions"));
    const auto release = reinterpret_cast<void (*)(void*)>(dlsym(librsvg, "g_object_unref"));
    if (parse == nullptr || measure == nullptr || release == nullptr) return {};
    void* parsed = parse(drawing.data, drawing.size, nullptr);
    if (parsed == nullptr) return {};
    DrawingSize size;
    measure(parsed, &size);
    release(parsed);
    return size;
}

}  // namespace

PictureTags read_picture_tags(const AVCodecParameters& codec, std::string_view container,
                              const AVPacket& packet) {
    const std::string_view bytes = av::text_of(packet.data, packet.size);
    switch (codec.codec_id) {
        case AV_CODEC_ID_PNG: return read_png_tags(bytes);
        case AV_CODEC_ID_APNG: return read_png_tags(av::text_of(codec.extradata, codec.extradata_size));
        case AV_CODEC_ID_TIFF: return read_tiff_tags(bytes);
        case AV_CODEC_ID_TARGA: return read_tga_tags(bytes);
        case AV_CODEC_ID_PAM: return read_pam_tags(bytes);
        case AV_CODEC_ID_EXR:
        case AV_CODEC_ID_SVG: return {.fourth_channel = FourthChannel::premultiplied_alpha};
        case AV_CODEC_ID_BMP:
        case AV_CODEC_ID_DPX:
        case AV_CODEC_ID_RAWVIDEO:
        case AV_CODEC_ID_SGI: return {.fourth_channel = FourthChannel::alpha_or_padding};
        // The lossless codecs of AVI pass on the 32-bit pixels of a screen, whatever their fourth byte holds.
        default:
            return {.fourth_channel =
                        container == "avi" ? FourthChannel::alpha_or_padding : FourthChannel::alpha};
    }
}

void turn_inks_into_light(AVFrame& frame, AVCodecID codec) {
    const auto format = static_cast<AVPixelFormat>(frame.format);
    // The TIFF decoder mixes the inks by itself, but only in these layouts.
    const bool mixed =
        format == AV_PIX_FMT_RGB0 || format == AV_PIX_FMT_RGBA || format == AV_PIX_FMT_RGBA64BE;
    if (av::descriptor_of(frame).nb_components != 4 || (codec == AV_CODEC_ID_TIFF && mixed)) return;
    av::check(av_frame_make_writable(&frame), "copy a picture");
    for (int plane = 0; plane < av_pix_fmt_count_planes(format); ++plane) {
        const int row_bytes = av_image_get_linesize(format, frame.width, plane);
        for (std::ptrdiff_t y = 0; y < frame.height; ++y) {
            for (std::uint8_t& byte : std::span(frame.data[plane] + y * frame.linesize[plane], row_bytes))
                byte ^= 0xFFU;
        }
    }
}

/// The size is a whole multiple of the nominal one, which keeps the shape exact and the drawing's own pixels
/// whole.
void set_drawing_size(AVCodecContext& decoder, const AVPacket& drawing, const SourceOptions& options) {
    constexpr double most_short = 4;  // a picture this much smaller than a mode is shown pixel for pixel
    constexpr double longest_side = 4096;
    const DrawingSize nominal = nominal_size_of(drawing);
    if (nominal.width <= 0 || nominal.height <= 0) return;
    const double to_cover = std::max({1.0, (options.panel_dots - most_short) / nominal.width,
                                      (options.panel_rows - most_short) / nominal.height});
    double scale = std::min(std::ceil(to_cover), longest_side / std::max(nominal.width, nominal.height));
    if (options.panel_dots > 0 && std::int64_t{nominal.width} * nominal.height > most_nominal_drawing_pixels)
        scale = std::min(scale, 2.0 * options.panel_dots / nominal.width);
    av_opt_set_int(decoder.priv_data, "width", std::lround(scale * nominal.width), 0);
    av_opt_set_int(decoder.priv_data, "height", std::lround(scale * nominal.height), 0);
}

}  // namespace paneldrive
