// Numbers as picture files and containers store them.
#pragma once

#include <cstdint>
#include <string_view>

namespace paneldrive {

/// An unsigned number of at most 8 bytes, most significant first.
inline std::uint64_t big_endian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (const char byte : bytes) value = value << 8U | static_cast<std::uint8_t>(byte);
    return value;
}

}  // namespace paneldrive
