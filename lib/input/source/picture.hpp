// A decoded picture, with all that is needed to place it and to turn its codes into light.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "core/panel/panel.hpp"

namespace paneldrive {

/// From a code value, 0 to 1, to linear light.
struct Transfer {
    enum class Kind { srgb, power, pq, hlg };
    Kind kind = Kind::srgb;
    double exponent = 2.4;  ///< of Kind::power

    [[nodiscard]] bool is_hdr() const { return kind == Kind::pq || kind == Kind::hlg; }
    bool operator==(const Transfer&) const = default;
};

struct Plane {
    const std::uint8_t* data = nullptr;
    std::ptrdiff_t stride_bytes = 0;
    int width = 0;
    int height = 0;
};

/// How the samples of a picture lie along the display's x or y.
struct Axis {
    int count = 0;
    int frame_count = 0;  ///< the same, but of both fields
    double first = 0;     ///< the centre of sample 0, where the displayed picture runs from 0 to 1
    double step = 0;      ///< negative in a mirrored picture
    int chroma_factor = 1;
    double chroma_offset = 0;  ///< chroma sample j lies at sample chroma_offset + j * chroma_factor

    bool operator==(const Axis&) const = default;
};

constexpr Primaries bt709_primaries{{{0.640, 0.330}, {0.300, 0.600}, {0.150, 0.060}}};

/// Turns pixels into R', G', B' where no matrix can, in place. Several threads may call it at once.
using Recoding = std::function<void(std::span<std::array<float, 3>>)>;

/// Works out the codes of one row of a plane that is not stored. They are valid until the next call. It is
/// quickest from the top down, and only one thread may call it.
using RowReader = std::function<const std::uint16_t*(std::size_t plane, int y)>;

/// A frame, or one field of it, as planes of integer codes that are turned the way they are shown.
struct Picture {
    std::shared_ptr<const void> owner;  ///< of the planes' memory
    std::array<Plane, 4> planes;        ///< Y, Cb, Cr or R, G, B; then alpha, if it has a width
    RowReader read_row;                 ///< if it is set, the planes have sizes but no data
    bool two_byte_codes = false;
    Axis x;
    Axis y;
    double aspect = 1;  ///< of the whole displayed picture
    bool square_pixels = true;
    std::array<std::array<double, 4>, 3> to_rgb{};  ///< three codes and 1 to R', G', B'
    double alpha_per_code = 0;
    Transfer transfer;
    Primaries primaries = bt709_primaries;
    bool wide_gamut = false;
    bool is_lms = false;                       ///< `to_rgb` gives the L', M', S' of ICtCp
    std::shared_ptr<const Recoding> recoding;  ///< follows `to_rgb`; null for most pictures
};

struct TimedPicture {
    Picture picture;
    double start_s = 0;  ///< from the first picture's start
    double end_s = 0;
};

}  // namespace paneldrive
