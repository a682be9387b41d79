// How a DisplayTagReader settles a frame's curve, primaries, matrix and range.
#include <algorithm>
#include <cmath>

#include "input/frame/display_tags.hpp"
#include "input/source/transfer.hpp"
#include "input/still/picture_tags.hpp"

namespace paneldrive {
namespace {

bool is_rgb(const AVPixFmtDescriptor& format) {
    return (format.flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) != 0 ||
           std::string_view(format.name).starts_with("xyz");
}

bool is_near_bt709(const Primaries& primaries) {
    return std::ranges::equal(primaries, bt709_primaries, [](const auto& a, const auto& b) {
        return std::hypot(a.x - b.x, a.y - b.y) < 0.002;
    });
}

/// Primaries that are as near to BT.709 as those of SD television pass through unchanged.
bool is_television_gamut(const Primaries& primaries) {
    const auto same = [](const auto& a, const auto& b) { return a.x == b.x && a.y == b.y; };
    return std::ranges::any_of(
        std::array{AVCOL_PRI_BT709, AVCOL_PRI_BT470M, AVCOL_PRI_BT470BG, AVCOL_PRI_SMPTE170M}, [&](int tag) {
            return std::ranges::equal(primaries, tagged_primaries(tag).value_or(Primaries{}), same);
        });
}

std::shared_ptr<const Recoding> in_turn(const std::shared_ptr<const Recoding>& first,
                                        const std::shared_ptr<const Recoding>& second) {
    if (!first || !second) return first ? first : second;
    return std::make_shared<const Recoding>([=](std::span<std::array<float, 3>> pixels) {
        (*first)(pixels);
        (*second)(pixels);
    });
}

}  // namespace

std::optional<StatedColour> DisplayTagReader::profile_of(const AVFrame& frame) {
    const AVFrameSideData* side = av_frame_get_side_data(&frame, AV_FRAME_DATA_ICC_PROFILE);
    const std::string_view bytes =
        side != nullptr ? std::string_view(reinterpret_cast<const char*>(side->data), side->size)
                        : track_->icc_profile;
    if (bytes.empty()) return std::nullopt;
    if (bytes != profile_bytes_) {
        profile_bytes_ = bytes;
        profile_ = read_icc_profile(bytes);
    }
    if (!profile_) warn("has an ICC profile that is damaged or not for RGB or grey; ignoring it");
    return profile_;
}

/// An HDR tag comes first, then an ICC profile, then a PNG's chunks, and then the other tags.
StatedColour DisplayTagReader::stated_colour(const TimedFrame& timed) {
    const AVFrame& frame = *timed.frame;
    StatedColour colour = timed.tags.colour;
    const int curve = timed.tags.transfer_number.value_or(frame.color_trc);
    if (!colour.transfer) colour.transfer = tagged_transfer(curve);
    if (!colour.primaries)
        colour.primaries = tagged_primaries(timed.tags.primaries_number.value_or(frame.color_primaries));
    if (frame.colorspace == AVCOL_SPC_ICTCP && curve == AVCOL_TRC_UNSPECIFIED)
        colour.transfer = {Transfer::Kind::pq};
    if (!colour.transfer || !colour.transfer->is_hdr()) colour = profile_of(frame).value_or(colour);

    if (curve == AVCOL_TRC_RESERVED0 || curve == AVCOL_TRC_RESERVED || curve >= AVCOL_TRC_NB ||
        (colour.transfer && !is_usable(*colour.transfer))) {
        warn("is tagged with a transfer curve that does not exist; ignoring it");
        if (colour.transfer && !is_usable(*colour.transfer)) colour.transfer.reset();
    }
    if (colour.primaries && !surround_white(*colour.primaries)) {
        warn("is tagged with impossible primaries; ignoring them");
        colour.primaries.reset();
    }
    if (colour.primaries && is_near_bt709(*colour.primaries)) colour.primaries = bt709_primaries;
    return colour;
}

void DisplayTagReader::read_matrix(const AVFrame& frame, DisplayTags& tags) {
    const bool hd = !track_->holds_pictures && (frame.width >= 1280 || frame.height >= 720);
    const auto [usual, name] = tags.transfer.is_hdr() ? std::pair(AVCOL_SPC_BT2020_NCL, "BT.2020")
                               : hd                   ? std::pair(AVCOL_SPC_BT709, "BT.709")
                                                      : std::pair(AVCOL_SPC_SMPTE170M, "BT.601");
    auto coding = tagged_coding(frame.colorspace, tags.primaries, tags.transfer);
    if (!coding && frame.colorspace != AVCOL_SPC_UNSPECIFIED) {
        warn(fmt::format(
            "is tagged with a colour matrix that its pixels cannot have; ignoring it and using {}", name));
    }
    if (!coding) coding = tagged_coding(usual, tags.primaries, tags.transfer);
    tags.coding = coding.value_or(ColourCoding{});
}

void DisplayTagReader::read_colour(const TimedFrame& timed, DisplayTags& tags) {
    const AVFrame& frame = *timed.frame;
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    const bool rgb = is_rgb(format);
    const bool grey = !rgb && format.nb_components <= 2;
    tags.full_range = rgb || frame.color_range == AVCOL_RANGE_JPEG ||
                      std::string_view(format.name).starts_with("yuvj") ||
                      (grey && frame.color_range != AVCOL_RANGE_MPEG);
    tags.chroma_location = frame.chroma_location;

    // OpenEXR, Radiance, PFM and floating-point TIFF hold light itself.
    const bool linear = track_->codec == AV_CODEC_ID_EXR ||
                        (track_->holds_pictures && (format.flags & AV_PIX_FMT_FLAG_FLOAT) != 0);
    const Transfer usual = linear                          ? Transfer{Transfer::Kind::power, 1}
                           : rgb || track_->holds_pictures ? Transfer{Transfer::Kind::srgb}
                                                           : Transfer{Transfer::Kind::power};
    const StatedColour stated = stated_colour(timed);
    tags.transfer = stated.transfer.value_or(usual);
    const bool hdr = tags.transfer.is_hdr();
    if (hdr) {
        notice(fmt::format("is HDR ({}); tone-mapping it to the panel's range",
                           tags.transfer.kind == Transfer::Kind::pq ? "PQ" : "HLG"));
    }
    tags.primaries = stated.primaries.value_or(hdr ? bt2020_primaries : bt709_primaries);
    tags.wide_gamut = !is_television_gamut(tags.primaries);
    if (!rgb && !grey) read_matrix(frame, tags);
    tags.coding.recoding = in_turn(tags.coding.recoding, stated.to_srgb);
}

}  // namespace paneldrive
