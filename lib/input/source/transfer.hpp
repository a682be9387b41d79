// Transfer curves between code values and linear light, and their names.
#pragma once

#include <string>
#include <string_view>

#include "input/source/picture.hpp"

namespace paneldrive {

/// False for a power with an absurd exponent.
bool is_usable(const Transfer& transfer);
/// "srgb" or an exponent. Throws UsageError.
Transfer parse_gamma(std::string_view text);
/// Of the sRGB or the power kind.
std::string gamma_name(const Transfer& transfer);
double light_of_code(const Transfer& transfer, double code);
double code_of_light(const Transfer& transfer, double light);

}  // namespace paneldrive
