// Builds and reads the numbers of binary file headers.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace paneldrive {

/// The numbers of a binary header, each with its size in bytes.
inline std::string little_endian(std::initializer_list<std::pair<std::int64_t, int>> fields) {
    std::string bytes;
    for (const auto& [value, size] : fields) {
        for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
    }
    return bytes;
}

/// The unsigned number in up to eight bytes.
inline std::uint64_t from_little_endian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
        value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
    return value;
}

/// The same, with the most significant byte first.
inline std::uint64_t big_endian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (const char byte : bytes) value = value << 8U | static_cast<std::uint8_t>(byte);
    return value;
}

}  // namespace paneldrive
