// The bytes of a video or picture input, which can be looked at before they are decoded, even on a pipe.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "source/source_options.hpp"

namespace paneldrive {

/// What messages call the input.
inline std::string input_name(const SourceOptions& options) {
    return options.path == "-" ? "standard input" : options.path;
}

/// An unsigned number of at most 8 bytes, most significant first.
inline std::uint64_t big_endian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (const char byte : bytes) value = value << 8U | static_cast<std::uint8_t>(byte);
    return value;
}

class InputBytes {
public:
    /// A numbered sequence of files has no bytes of its own.
    enum class Kind { file, pipe, sequence };

    /// A name is always a local file, whatever it looks like. Throws if it cannot be read.
    explicit InputBytes(const SourceOptions& options);
    InputBytes(const InputBytes&) = delete;
    InputBytes& operator=(const InputBytes&) = delete;
    ~InputBytes();

    /// Fewer than `count` bytes at the end of the input, and where a pipe's bytes are no longer kept.
    std::string look_at(std::uint64_t offset, std::size_t count);
    /// All of an input that must be in memory to be decoded. Throws if it is too large for that.
    std::string whole();

    /// Reads a pipe in order from its start. Returns the number of bytes, 0 at the end, or minus errno.
    int read(std::span<std::uint8_t> buffer);
    /// Says that look_at() is no longer needed, so a pipe's bytes need not be kept.
    void stop_keeping() { keeping_ = false; }

    [[nodiscard]] Kind kind() const { return kind_; }
    [[nodiscard]] const std::string& name() const { return name_; }

private:
    int read_pipe(void* buffer, std::size_t size);

    std::string name_;
    StopToken stop_;
    Kind kind_ = Kind::file;
    int descriptor_ = -1;
    std::uint64_t file_bytes_ = 0;
    std::string kept_;           ///< the first bytes of a pipe
    std::size_t kept_read_ = 0;  ///< how many of them read() has handed out
    bool keeping_ = true;
};

}  // namespace paneldrive
