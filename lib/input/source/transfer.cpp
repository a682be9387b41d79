#include "input/source/transfer.hpp"

#include <cmath>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"

namespace paneldrive {

bool is_usable(const Transfer& transfer) {
    return transfer.exponent >= 0.2 && transfer.exponent <= 5;
}

Transfer parse_gamma(std::string_view text) {
    if (same_word(trim(text), "srgb")) return {};
    const auto exponent = parse_quantity(text, Dimension::none);
    if (!exponent || !is_usable({Transfer::Kind::power, *exponent})) {
        fail<UsageError>("--gamma '{}' is neither srgb nor an exponent from 0.2 to 5", excerpt(text));
    }
    return {Transfer::Kind::power, *exponent};
}

std::string gamma_name(const Transfer& transfer) {
    return transfer.kind == Transfer::Kind::power ? fmt::format("{}", transfer.exponent) : "srgb";
}

// The sRGB constants are those of IEC 61966-2-1.
double light_of_code(const Transfer& transfer, double code) {
    if (transfer.kind == Transfer::Kind::power) return std::pow(code, transfer.exponent);
    return code <= 0.04045 ? code / 12.92 : std::pow((code + 0.055) / 1.055, 2.4);
}

double code_of_light(const Transfer& transfer, double light) {
    if (transfer.kind == Transfer::Kind::power) return std::pow(light, 1 / transfer.exponent);
    return light <= 0.0031308 ? light * 12.92 : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

}  // namespace paneldrive
