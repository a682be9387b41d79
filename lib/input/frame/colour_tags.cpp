#include "input/frame/colour_tags.hpp"

#include <cmath>

#include "input/decode/ffmpeg.hpp"

namespace paneldrive {
namespace {

/// `red` and `blue` are their weights in luma.
ColourCoding ycbcr_coding(double red, double blue) {
    const double green = 1 - red - blue;
    return {.to_rgb = {{{1, 0, 2 * (1 - red)},
                        {1, -2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green},
                        {1, 2 * (1 - blue), 0}}},
            .has_chroma = true};
}

// The camera's curve of ITU-R BT.2020, table 4, and its inverse.
double camera_code(double light) {
    return light < 0.0181 ? 4.5 * light : 1.0993 * std::pow(light, 0.45) - 0.0993;
}

double camera_light(double code) {
    return code < 4.5 * 0.0181 ? code / 4.5 : std::pow((code + 0.0993) / 1.0993, 1 / 0.45);
}

/// With constant luminance, luma is made from linear light, and each sign of chroma has its own scale.
ColourCoding constant_luminance_coding(double red, double blue, const Transfer& transfer) {
    if (transfer.is_hdr()) return ycbcr_coding(red, blue);  // BT.2100 defines no such coding
    const std::array red_scales{2 * camera_code(1 - red), 2 * (1 - camera_code(red))};
    const std::array blue_scales{2 * camera_code(1 - blue), 2 * (1 - camera_code(blue))};
    const auto recode = [=](std::span<std::array<float, 3>> pixels) {
        for (auto& pixel : pixels) {
            const auto [luma, cb, cr] = pixel;
            const double r = luma + cr * red_scales.at(cr > 0 ? 1 : 0);
            const double b = luma + cb * blue_scales.at(cb > 0 ? 1 : 0);
            const double g = camera_code(
                (camera_light(luma) - red * camera_light(r) - blue * camera_light(b)) / (1 - red - blue));
            pixel = {static_cast<float>(r), static_cast<float>(g), static_cast<float>(b)};
        }
    };
    return {.has_chroma = true, .recoding = std::make_shared<const Recoding>(recode)};
}

/// ITU-R BT.2100, table 7.
ColourCoding ictcp_coding(const Transfer& transfer) {
    ColourMatrix from_lms =
        transfer.kind == Transfer::Kind::hlg
            ? ColourMatrix{{{2048, 2048, 0}, {3625, -7465, 3840}, {9500, -9212, -288}}}
            : ColourMatrix{{{2048, 2048, 0}, {6610, -13613, 7003}, {17933, -17390, -543}}};
    for (auto& row : from_lms) {
        for (double& value : row) value /= 4096;
    }
    return {.to_rgb = inverse(from_lms), .has_chroma = true, .is_lms = true};
}

}  // namespace

std::optional<Primaries> tagged_primaries(int tag) {
    switch (tag) {  // table 2
        case AVCOL_PRI_BT470M: return Primaries{{{0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}}};
        case AVCOL_PRI_BT470BG: return Primaries{{{0.64, 0.33}, {0.29, 0.60}, {0.15, 0.06}}};
        case AVCOL_PRI_SMPTE170M:
        case AVCOL_PRI_SMPTE240M: return Primaries{{{0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}}};
        case AVCOL_PRI_BT2020: return bt2020_primaries;
        case AVCOL_PRI_SMPTE431:
        case AVCOL_PRI_SMPTE432: return Primaries{{{0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}};
        case AVCOL_PRI_BT709: return bt709_primaries;
        default: return std::nullopt;
    }
}

std::optional<Transfer> tagged_transfer(int tag) {
    using enum Transfer::Kind;
    switch (tag) {  // table 3
        case AVCOL_TRC_GAMMA22: return Transfer{power, 2.2};
        case AVCOL_TRC_GAMMA28: return Transfer{power, 2.8};
        case AVCOL_TRC_LINEAR: return Transfer{power, 1};
        case AVCOL_TRC_IEC61966_2_1: return Transfer{srgb};
        case AVCOL_TRC_SMPTE2084: return Transfer{pq};
        case AVCOL_TRC_ARIB_STD_B67: return Transfer{hlg};
        default: return std::nullopt;
    }
}

std::optional<ColourCoding> tagged_coding(int tag, const Primaries& primaries, const Transfer& transfer) {
    const auto luminance = [&](std::size_t colour) { return rgb_to_xyz(primaries)[1].at(colour); };
    switch (tag) {  // table 4
        case AVCOL_SPC_BT709: return ycbcr_coding(0.2126, 0.0722);
        case AVCOL_SPC_FCC: return ycbcr_coding(0.30, 0.11);
        case AVCOL_SPC_BT470BG:
        case AVCOL_SPC_SMPTE170M: return ycbcr_coding(0.299, 0.114);
        case AVCOL_SPC_SMPTE240M: return ycbcr_coding(0.212, 0.087);
        case AVCOL_SPC_YCGCO:
            return ColourCoding{.to_rgb = {{{1, -1, 1}, {1, 1, 0}, {1, -1, -1}}}, .has_chroma = true};
        case AVCOL_SPC_BT2020_NCL: return ycbcr_coding(0.2627, 0.0593);
        case AVCOL_SPC_BT2020_CL: return constant_luminance_coding(0.2627, 0.0593, transfer);
        case AVCOL_SPC_CHROMA_DERIVED_NCL: return ycbcr_coding(luminance(0), luminance(2));
        case AVCOL_SPC_CHROMA_DERIVED_CL:
            return constant_luminance_coding(luminance(0), luminance(2), transfer);
        case AVCOL_SPC_ICTCP: return ictcp_coding(transfer);
        default: return std::nullopt;
    }
}

}  // namespace paneldrive
