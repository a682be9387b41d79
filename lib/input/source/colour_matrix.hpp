// Matrices between three colour components, and the ones that follow from primaries.
#pragma once

#include "input/source/picture.hpp"

namespace paneldrive {

using ColourMatrix = std::array<std::array<double, 3>, 3>;
constexpr ColourMatrix identity_matrix{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

ColourMatrix product(const ColourMatrix& a, const ColourMatrix& b);
/// Throws if there is none, which only a panel file's chromaticities can bring about.
ColourMatrix inverse(const ColourMatrix& m);

/// Whether the primaries span a triangle around D65.
bool surround_white(const Primaries& primaries);
/// SMPTE RP 177, with D65 for every white: a panel's own depends on its lamp, and white is to stay white.
ColourMatrix rgb_to_xyz(const Primaries& primaries);

}  // namespace paneldrive
