// ICC profiles, through Little CMS.
#include "input/still/picture_tags.hpp"

#include <lcms2.h>

#include <algorithm>
#include <cmath>

#include "input/source/colour_matrix.hpp"
#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

using OwnedProfile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

bool curve_follows(const cmsToneCurve* curve, const Transfer& transfer) {
    constexpr double most_error_in_codes = 0.5;
    constexpr double table_step = 1.0 / 65535;
    for (int code = 0; curve != nullptr && code <= 255; ++code) {
        const double light = cmsEvalToneCurveFloat(curve, static_cast<float>(code) / 255);
        const auto light_at = [&](double offset) {
            return light_of_code(transfer, std::max(0.0, code + offset) / 255);
        };
        if (light < light_at(-most_error_in_codes) - table_step ||
            light > light_at(most_error_in_codes) + table_step)
            return false;
    }
    return curve != nullptr;
}

/// sRGB or a power, if all of these curves are that.
std::optional<Transfer> common_curve(cmsHPROFILE profile, const std::vector<cmsTagSignature>& tags) {
    const auto curve = [&](cmsTagSignature tag) {
        return static_cast<const cmsToneCurve*>(cmsReadTag(profile, tag));
    };
    if (curve(tags[0]) == nullptr) return std::nullopt;
    const double exponent = std::round(-100 * std::log2(cmsEvalToneCurveFloat(curve(tags[0]), 0.5F))) / 100;
    for (const Transfer& transfer : {Transfer{}, Transfer{Transfer::Kind::power, exponent}}) {
        if (is_usable(transfer) && std::ranges::all_of(tags, [&](cmsTagSignature tag) {
                return curve_follows(curve(tag), transfer);
            }))
            return transfer;
    }
    return std::nullopt;
}

/// A profile holds its primaries as they look under D50, and ours are under D65.
std::optional<Primaries> profile_primaries(cmsHPROFILE profile) {
    constexpr cmsCIEXYZ d65{0.95046, 1, 1.08906};
    constexpr std::array tags{cmsSigRedColorantTag, cmsSigGreenColorantTag, cmsSigBlueColorantTag};
    Primaries primaries{};
    for (std::size_t i = 0; i < tags.size(); ++i) {
        const auto* stored = static_cast<const cmsCIEXYZ*>(cmsReadTag(profile, tags.at(i)));
        cmsCIEXYZ adapted{};
        if (stored == nullptr || cmsAdaptToIlluminant(&adapted, cmsD50_XYZ(), &d65, stored) == 0)
            return std::nullopt;
        const double sum = adapted.X + adapted.Y + adapted.Z;
        primaries.at(i) = {adapted.X / sum, adapted.Y / sum};
    }
    return surround_white(primaries) ? std::optional(primaries) : std::nullopt;
}

std::optional<StatedColour> conversion_to_srgb(cmsHPROFILE profile, bool grey) {
    const OwnedProfile srgb(cmsCreate_sRGBProfile(), cmsCloseProfile);
    const auto* srgb_curve = static_cast<const cmsToneCurve*>(cmsReadTag(srgb.get(), cmsSigRedTRCTag));
    const OwnedProfile srgb_grey(cmsCreateGrayProfile(cmsD50_xyY(), srgb_curve), cmsCloseProfile);
    const cmsUInt32Number layout = grey ? TYPE_GRAY_FLT : TYPE_RGB_FLT;
    // Without its cache, a transform may serve many threads.
    void* made =
        cmsCreateTransform(profile, layout, (grey ? srgb_grey : srgb).get(), layout,
                           INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOCACHE | cmsFLAGS_BLACKPOINTCOMPENSATION);
    if (made == nullptr) return std::nullopt;
    const std::shared_ptr<void> transform(made, cmsDeleteTransform);
    const auto recode = [transform, grey](std::span<std::array<float, 3>> pixels) {
        for (auto& pixel : pixels) {
            for (float& code : pixel) code = std::clamp(code, 0.0F, 1.0F);
        }
        // A grey profile converts each of the three components alike.
        const auto count = static_cast<cmsUInt32Number>(pixels.size() * (grey ? 3 : 1));
        cmsDoTransform(transform.get(), pixels.data(), pixels.data(), count);
    };
    return StatedColour{Transfer{}, bt709_primaries, std::make_shared<const Recoding>(recode)};
}

}  // namespace

std::optional<StatedColour> read_icc_profile(std::string_view bytes) {
    const OwnedProfile owner(cmsOpenProfileFromMem(bytes.data(), static_cast<cmsUInt32Number>(bytes.size())),
                             cmsCloseProfile);
    cmsHPROFILE profile = owner.get();
    if (profile == nullptr) return std::nullopt;
    const bool grey = cmsGetColorSpace(profile) == cmsSigGrayData;
    if (!grey && cmsGetColorSpace(profile) != cmsSigRgbData) return std::nullopt;
    if (cmsIsTag(profile, cmsSigAToB0Tag) == 0 && cmsGetPCS(profile) == cmsSigXYZData) {
        const auto transfer =
            grey ? common_curve(profile, {cmsSigGrayTRCTag})
                 : common_curve(profile, {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag});
        const auto primaries = grey ? bt709_primaries : profile_primaries(profile);
        if (transfer && primaries) return StatedColour{transfer, primaries};
    }
    return conversion_to_srgb(profile, grey);
}

}  // namespace paneldrive
