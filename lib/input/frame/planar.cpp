#include "input/frame/planar.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

namespace paneldrive {
namespace {

bool has_flag(const AVPixFmtDescriptor& format, std::uint64_t flags) {
    return (format.flags & flags) != 0;
}

bool is_exotic(const AVPixFmtDescriptor& format) {
    return has_flag(format, AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_HWACCEL) ||
           std::string_view(format.name).starts_with("xyz") || format.nb_components == 0 ||
           format.comp[0].depth > 16;
}

bool is_plainly_planar(const AVPixFmtDescriptor& format) {
    if (is_exotic(format) ||
        has_flag(format, AV_PIX_FMT_FLAG_BE | AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM))
        return false;
    return std::ranges::all_of(
        std::span(format.comp, format.nb_components), [&](const AVComponentDescriptor& component) {
            return component.shift == 0 && component.offset == 0 && component.depth >= 8 &&
                   component.step == (component.depth > 8 ? 2 : 1);
        });
}

/// The shallowest planar format that holds such components.
AVPixelFormat planar_format(bool rgb, int components, int log2_chroma_w, int log2_chroma_h, int depth) {
    const AVPixFmtDescriptor* best = nullptr;
    for (const AVPixFmtDescriptor* each = av_pix_fmt_desc_next(nullptr); each != nullptr;
         each = av_pix_fmt_desc_next(each)) {
        const bool fits = is_plainly_planar(*each) && has_flag(*each, AV_PIX_FMT_FLAG_RGB) == rgb &&
                          each->nb_components == components && each->log2_chroma_w == log2_chroma_w &&
                          each->log2_chroma_h == log2_chroma_h && each->comp[0].depth >= depth;
        if (fits && (best == nullptr || each->comp[0].depth < best->comp[0].depth)) best = each;
    }
    if (best == nullptr) fail("this pixel format is not supported; transcode the video to yuv444p first");
    return av_pix_fmt_desc_get_id(best);
}

av::Owned<AVFrame> frame_like(const AVFrame& source, int format) {
    auto frame = av::new_frame(format, source.width, source.height);
    av::check(av_frame_copy_props(frame.get(), &source), "copy a picture");
    return frame;
}

av::Owned<AVFrame> through_swscale(const AVFrame& source) {
    const bool alpha = has_flag(av::descriptor_of(source), AV_PIX_FMT_FLAG_ALPHA);
    auto frame = frame_like(source, alpha ? AV_PIX_FMT_GBRAP16 : AV_PIX_FMT_GBRP16);
    const av::Owned<SwsContext> scaler(
        sws_getContext(source.width, source.height, static_cast<AVPixelFormat>(source.format), source.width,
                       source.height, static_cast<AVPixelFormat>(frame->format),
                       SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP, nullptr,
                       nullptr, nullptr));
    if (!scaler)
        fail("the pixel format {} is not supported; transcode the video first",
             av::descriptor_of(source).name);
    sws_scale(scaler.get(), source.data, source.linesize, 0, source.height, frame->data, frame->linesize);
    frame->color_range = AVCOL_RANGE_JPEG;
    return frame;
}

/// One row of `component` (R, G, B, A for a palette or grey with alpha) as `depth`-bit codes.
void read_codes(const AVFrame& source, int component, int y, int depth, std::span<std::uint16_t> codes) {
    const AVPixFmtDescriptor format = av::bit_layout_of(source);
    if (has_flag(format, AV_PIX_FMT_FLAG_PAL)) {
        const std::uint8_t* indices = row_of<std::uint8_t>(source, 0, y);
        const int byte = component == 3 ? 3 : 2 - component;
        for (std::size_t x = 0; x < codes.size(); ++x) codes[x] = source.data[1][4 * indices[x] + byte];
        return;
    }
    if (format.nb_components == 2) component = component == 3 ? 1 : 0;
    const AVComponentDescriptor& layout = format.comp[component];
    if (layout.depth == 8 && layout.shift == 0 && !has_flag(format, AV_PIX_FMT_FLAG_BE)) {
        const std::uint8_t* bytes = row_of<std::uint8_t>(source, component, y) + layout.offset;
        for (std::size_t x = 0; x < codes.size(); ++x) codes[x] = bytes[x * layout.step];
        return;
    }
    std::array<const std::uint8_t*, 4> planes{source.data[0], source.data[1], source.data[2], source.data[3]};
    av_read_image_line2(codes.data(), planes.data(), source.linesize, &format, 0, y, component,
                        static_cast<int>(codes.size()), 0, 2);
    const bool inverted = source.format == AV_PIX_FMT_MONOWHITE;
    if (layout.depth == depth) return;
    const int full = (1 << layout.depth) - 1;
    for (std::uint16_t& code : codes)
        code = static_cast<std::uint16_t>(((inverted ? full - code : code) * ((1 << depth) - 1) + full / 2) /
                                          full);
}

}  // namespace

std::pair<int, int> component_size(const AVFrame& frame, int component) {
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    if (component == 0 || component == 3) return {frame.width, frame.height};
    return {AV_CEIL_RSHIFT(frame.width, format.log2_chroma_w),
            AV_CEIL_RSHIFT(frame.height, format.log2_chroma_h)};
}

bool has_rgb_and_alpha(const AVFrame& frame) {
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    return !is_exotic(format) && has_flag(format, AV_PIX_FMT_FLAG_ALPHA) &&
           (has_flag(format, AV_PIX_FMT_FLAG_RGB) || format.nb_components <= 2);
}

std::optional<int> uniform_code(const AVFrame& frame, int component) {
    std::vector<std::uint16_t> codes(frame.width);
    std::optional<int> first;
    for (int y = 0; y < frame.height; ++y) {
        read_codes(frame, component, y, std::max(8, av::descriptor_of(frame).comp[0].depth), codes);
        first = first.value_or(codes.front());
        if (std::ranges::count(codes, *first) != frame.width) return std::nullopt;
    }
    return first;
}

PlanarFrame to_planar(av::Owned<AVFrame> frame) {
    if (is_exotic(av::descriptor_of(*frame))) frame = through_swscale(*frame);
    const AVPixFmtDescriptor& format = av::descriptor_of(*frame);
    const int depth = std::max(8, format.comp[0].depth);
    if (is_plainly_planar(format)) return {std::move(frame), depth};

    const bool as_rgba = has_flag(format, AV_PIX_FMT_FLAG_PAL) || format.nb_components == 2;
    const int components = as_rgba ? 4
                           : format.nb_components == 4 && !has_flag(format, AV_PIX_FMT_FLAG_ALPHA)
                               ? 3
                               : format.nb_components;
    auto planar =
        frame_like(*frame, planar_format(as_rgba || has_flag(format, AV_PIX_FMT_FLAG_RGB), components,
                                         format.log2_chroma_w, format.log2_chroma_h, depth));
    for (int component = 0; component < components; ++component) {
        const auto [width, height] = component_size(*planar, component);
        std::vector<std::uint16_t> codes(width);
        for (int y = 0; y < height; ++y) {
            read_codes(*frame, component, y, depth, codes);
            if (depth > 8) {
                std::ranges::copy(codes, row_of<std::uint16_t>(*planar, component, y));
            } else {
                std::ranges::transform(codes, row_of<std::uint8_t>(*planar, component, y),
                                       [](auto code) { return static_cast<std::uint8_t>(code); });
            }
        }
    }
    return {std::move(planar), depth};
}

PlanarFrame with_chroma_on_every_row(const PlanarFrame& source) {
    const AVPixFmtDescriptor& format = av::descriptor_of(*source.frame);
    PlanarFrame shape{av::own(av_frame_alloc()), source.code_bits};
    shape.frame->width = source.frame->width;
    shape.frame->height = source.frame->height;
    shape.frame->format = source.frame->format;
    if (format.log2_chroma_h == 0) return shape;
    shape.fraction_bits = std::max(0, 12 - source.code_bits);
    shape.frame->format =
        planar_format(false, format.nb_components, 1, 0, source.code_bits + shape.fraction_bits);
    return shape;
}

}  // namespace paneldrive
