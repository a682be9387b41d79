// Reads and prints numbers with units.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace paneldrive {

/// A finite number and what was written after it.
struct Quantity {
    double value = 0;
    std::string_view unit;
};

/// Reads a number with a decimal point or a decimal comma. `unit` points into `text`.
std::optional<Quantity> split_quantity(std::string_view text);

enum class Dimension { none, seconds, volts, hertz, fraction };

/// How many base units `unit` is: 1e-9 for "ns". Empty if it is no unit of that dimension.
std::optional<double> unit_factor(Dimension dimension, std::string_view unit);

/// `text` in multiples of `bare_factor` base units, which is also what a number without a unit means.
std::optional<double> parse_quantity(std::string_view text, Dimension dimension, double bare_factor = 1);

/// Decimal digits with or without a minus sign, and nothing else.
std::optional<std::int64_t> parse_whole(std::string_view text);

/// `50M`, `33.333333MHz`, `1e8` or `125MS/s`, to the nearest hertz. Throws UsageError.
std::int64_t parse_rate_hz(std::string_view text);
/// `1.5`, `40ms` or `1:02:03.5`; never negative. Throws UsageError that names `option`.
double parse_seconds(std::string_view option, std::string_view text);

/// Every 100 kHz up to the limit: the rates to offer where any is allowed.
std::vector<std::int64_t> round_rates_hz();

std::string format_rate(std::int64_t rate_hz);
std::string format_bytes(double bytes);
/// In ns, us, ms or s, whichever reads best.
std::string format_time(double seconds);

}  // namespace paneldrive
