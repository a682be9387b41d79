#include "drive/picture/light_rows.hpp"

#include <algorithm>
#include <cmath>

namespace paneldrive {
namespace {

/// The two chroma samples around a luma sample, and the part of the way from the first to the second.
struct ChromaPair {
    int near = 0;
    int far = 0;
    float part = 0;
};

ChromaPair chroma_around(const Axis& axis, int sample, int chroma_count) {
    const double position =
        std::clamp((sample - axis.chroma_offset) / axis.chroma_factor, 0.0, chroma_count - 1.0);
    const auto near = static_cast<int>(position);
    return {near, std::min(near + 1, chroma_count - 1), static_cast<float>(position - near)};
}

}  // namespace

void LightRows::start(const Picture& picture, const kernels::LightSettings& settings) {
    picture_ = &picture;
    settings_ = settings;
    const std::size_t floats = picture.x.count + kernels::slack;
    codes_.resize(3, floats);
    chroma_.resize(4, floats);
    chroma_rows_ = {-1, -1};
    if (!picture.recoding) return;
    settings_.to_rgb = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};  // recoded() applies it
    recoded_.resize(3, floats);
}

void LightRows::read_codes(std::size_t plane, int y, float* out) const {
    const Plane& codes = picture_->planes.at(plane);
    if (!picture_->read_row) return kernels::widen(codes, y, picture_->two_byte_codes, out);
    const auto* row = reinterpret_cast<const std::uint8_t*>(picture_->read_row(plane, y));
    kernels::widen({.data = row, .width = codes.width, .height = 1}, 0, true, out);
}

/// Gives a sample for every pixel of the row.
void LightRows::read_chroma(std::size_t plane, int y, float* out) {
    const Axis& x = picture_->x;
    if (x.chroma_factor == 1) return read_codes(plane, y, out);
    const int width = picture_->planes.at(plane).width;
    float* samples = codes_.row(2);
    read_codes(plane, y, samples);
    samples[-1] = samples[0];  // in the spare end of the row before
    samples[width] = samples[width - 1];
    if (x.chroma_factor == 2) {
        kernels::upsample_twice(samples, static_cast<float>(x.chroma_offset), width, out);
    } else {
        // The weights repeat with every chroma sample, so they are worked out once for each phase.
        for (int phase = 0; phase < x.chroma_factor; ++phase) {
            const double position = (phase - x.chroma_offset) / x.chroma_factor;
            const float* near = samples + (position < 0 ? -1 : 0);
            const auto part = static_cast<float>(position - std::floor(position));
            for (int i = 0; i < width; ++i)
                out[i * x.chroma_factor + phase] = near[i] + part * (near[i + 1] - near[i]);
        }
    }
}

std::array<const float*, 2> LightRows::chroma_row(int y) {
    const std::size_t slot = y % 2;
    const std::array rows{chroma_.row(2 * slot), chroma_.row(2 * slot + 1)};
    if (chroma_rows_.at(slot) != y) {
        chroma_rows_.at(slot) = y;
        read_chroma(1, y, rows[0]);
        read_chroma(2, y, rows[1]);
    }
    return {rows[0], rows[1]};
}

/// The same row with R', G', B' as its three components.
kernels::CodeRows LightRows::recoded(const kernels::CodeRows& codes) {
    pixels_.resize(picture_->x.count);
    for (std::size_t x = 0; x < pixels_.size(); ++x) {
        const float second = std::lerp(codes.near[0][x], codes.far[0][x], codes.part);
        const float third = std::lerp(codes.near[1][x], codes.far[1][x], codes.part);
        for (std::size_t colour = 0; colour < 3; ++colour) {
            const auto& weights = picture_->to_rgb[colour];
            pixels_[x][colour] = static_cast<float>(weights[0] * codes.first[x] + weights[1] * second +
                                                    weights[2] * third + weights[3]);
        }
    }
    (*picture_->recoding)(pixels_);
    const std::array rgb{recoded_.row(0), recoded_.row(1), recoded_.row(2)};
    for (std::size_t x = 0; x < pixels_.size(); ++x) {
        for (std::size_t colour = 0; colour < 3; ++colour) rgb[colour][x] = pixels_[x][colour];
    }
    return {.first = rgb[0], .near = {rgb[1], rgb[2]}, .far = {rgb[1], rgb[2]}, .alpha = codes.alpha};
}

void LightRows::convert(int y, float* light) {
    const ChromaPair chroma = chroma_around(picture_->y, y, picture_->planes[1].height);
    kernels::CodeRows codes{.first = codes_.row(0),
                            .near = chroma_row(chroma.near),
                            .far = chroma_row(chroma.part > 0 ? chroma.far : chroma.near),
                            .part = chroma.part};
    read_codes(0, y, codes_.row(0));
    if (picture_->planes[3].width > 0) {
        read_codes(3, y, codes_.row(1));
        codes.alpha = codes_.row(1);
    }
    kernels::to_light(settings_, picture_->recoding ? recoded(codes) : codes, picture_->x.count, light,
                      plane_stride());
}

}  // namespace paneldrive
