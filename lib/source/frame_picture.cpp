#include "source/frame_picture.hpp"

#include <cstring>
#include <vector>

namespace paneldrive {
namespace {

using RgbRows = std::array<std::array<double, 3>, 3>;

/// Y', Cb, Cr to R', G', B', after ITU-T H.273.
RgbRows rgb_from_ycbcr(AVColorSpace matrix) {
    std::array<double, 2> weights{0.299, 0.114};
    switch (matrix) {
        case AVCOL_SPC_RGB: return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        case AVCOL_SPC_YCGCO: return {{{1, -1, 1}, {1, 1, 0}, {1, -1, -1}}};
        case AVCOL_SPC_BT709: weights = {0.2126, 0.0722}; break;
        case AVCOL_SPC_FCC: weights = {0.30, 0.11}; break;
        case AVCOL_SPC_SMPTE240M: weights = {0.212, 0.087}; break;
        case AVCOL_SPC_BT2020_NCL:
        case AVCOL_SPC_BT2020_CL: weights = {0.2627, 0.0593}; break;
        default: break;
    }
    const auto [red, blue] = weights;
    const double green = 1 - red - blue;
    return {{{1, 0, 2 * (1 - red)},
             {1, -2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green},
             {1, 2 * (1 - blue), 0}}};
}

void set_code_scale(const PlanarFrame& planar, const FrameLook& look, Picture& picture) {
    const double eight_bit_step = 1 << (planar.code_bits + planar.fraction_bits - 8);
    const double full = ((1 << planar.code_bits) - 1) << planar.fraction_bits;
    const RgbRows rows = rgb_from_ycbcr(look.matrix);
    for (std::size_t plane = 0; plane < 3; ++plane) {
        const bool chroma = plane > 0 && look.matrix != AVCOL_SPC_RGB;
        const double zero = (chroma ? 128 : look.full_range ? 0 : 16) * eight_bit_step;
        const double span = look.full_range ? full : (chroma ? 224 : 219) * eight_bit_step;
        for (std::size_t colour = 0; colour < 3; ++colour) {
            picture.to_rgb.at(colour).at(plane) = rows.at(colour).at(plane) / span;
            picture.to_rgb.at(colour)[3] -= rows.at(colour).at(plane) * zero / span;
        }
    }
    picture.alpha_per_code = 1 / full;
}

template <typename Code>
void transpose_plane(const Plane& from, std::uint8_t* to) {
    constexpr int tile = 32;
    for (int top = 0; top < from.height; top += tile) {
        for (int x = 0; x < from.width; ++x) {
            for (int y = top; y < std::min(top + tile, from.height); ++y) {
                std::memcpy(to + (std::ptrdiff_t{x} * from.height + y) * sizeof(Code),
                            from.data + y * from.stride_bytes + x * sizeof(Code), sizeof(Code));
            }
        }
    }
}

void transpose_picture(Picture& picture) {
    const std::size_t code_bytes = picture.two_byte_codes ? 2 : 1;
    const auto copies = std::make_shared<std::array<std::vector<std::uint8_t>, 4>>();
    for (std::size_t i = 0; i < picture.planes.size(); ++i) {
        Plane& plane = picture.planes.at(i);
        if (plane.data == nullptr) continue;
        copies->at(i).resize(code_bytes * plane.width * plane.height);
        (picture.two_byte_codes ? transpose_plane<std::uint16_t>
                                : transpose_plane<std::uint8_t>)(plane, copies->at(i).data());
        plane = {copies->at(i).data(), static_cast<std::ptrdiff_t>(code_bytes * plane.height), plane.height,
                 plane.width};
    }
    picture.owner = copies;
    std::swap(picture.x, picture.y);
}

}  // namespace

Picture make_picture(const PlanarFrame& planar, const FrameLook& look, Part part) {
    const AVFrame& frame = *planar.frame;
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    const int height = frame.height - look.hidden_lines;
    const int line_step = part == Part::frame ? 1 : 2;
    const int first_line = part == Part::bottom_field ? 1 : 0;

    Picture picture{planar.frame};
    for (int i = 0; i < std::max<int>(3, format.nb_components); ++i) {
        const int plane = format.comp[format.nb_components == 1 ? 0 : i].plane;
        const bool chroma = i == 1 || i == 2;
        const int lines = AV_CEIL_RSHIFT(height, chroma ? format.log2_chroma_h : 0);
        const std::ptrdiff_t stride = frame.linesize[plane];
        picture.planes.at(i) = {frame.data[plane] + (look.hidden_lines + first_line) * stride,
                                stride * line_step,
                                AV_CEIL_RSHIFT(frame.width, chroma ? format.log2_chroma_w : 0),
                                (lines - first_line + line_step - 1) / line_step};
    }
    picture.two_byte_codes = format.comp[0].depth > 8;

    const AVChromaLocation site = look.chroma_location;
    const int factor_x = 1 << format.log2_chroma_w;
    const int factor_y = 1 << format.log2_chroma_h;
    const bool centred_x =
        site == AVCHROMA_LOC_CENTER || site == AVCHROMA_LOC_TOP || site == AVCHROMA_LOC_BOTTOM;
    double part_down = site == AVCHROMA_LOC_TOPLEFT || site == AVCHROMA_LOC_TOP ? 0
                       : site >= AVCHROMA_LOC_BOTTOMLEFT                        ? 1
                                                                                : 0.5;
    if (part != Part::frame) part_down = (part_down + first_line) / 2;
    picture.x = {frame.width,       frame.width, 0.5 / frame.width,
                 1.0 / frame.width, factor_x,    centred_x ? (factor_x - 1) / 2.0 : 0};
    picture.y = {picture.planes[0].height,
                 height,
                 (first_line + 0.5) / height,
                 static_cast<double>(line_step) / height,
                 factor_y,
                 (factor_y - 1) * part_down};
    if (look.transposed) transpose_picture(picture);
    for (const auto& [axis, mirrored] :
         {std::pair(&picture.x, look.mirror_x), std::pair(&picture.y, look.mirror_y)}) {
        if (!mirrored) continue;
        axis->first = 1 - axis->first;
        axis->step = -axis->step;
    }

    picture.aspect = look.aspect;
    picture.square_pixels = look.square_pixels;
    picture.transfer = look.transfer;
    picture.primaries = look.primaries;
    picture.wide_gamut = look.wide_gamut;
    set_code_scale(planar, look, picture);
    return picture;
}

}  // namespace paneldrive
