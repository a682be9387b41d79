// Reads the bytes of a file or a pipe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/stop_token.hpp"

namespace paneldrive {

class GzipDecoder;

/// Bytes from a file, from standard input ("-") or from memory, with a look ahead that works on pipes.
class InputFile {
public:
    /// Reading a pipe throws Stopped once `stop` says so.
    explicit InputFile(const std::string& path, StopToken stop = never_stop);
    InputFile(std::string name, std::string contents);
    InputFile(InputFile&& other) noexcept;
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;
    InputFile& operator=(InputFile&&) = delete;
    ~InputFile();

    /// Fills `buffer` unless the input ends first. Returns the number of bytes.
    std::size_t read(std::span<std::byte> buffer);
    /// The next `count` bytes, or all that are left, without using them up.
    std::string_view peek(std::size_t count);
    /// If gzip data follow, all later reads give what they unpack to. Returns whether they do.
    bool unpack_gzip();
    /// From now on, `action` is called each time that a pipe has no bytes to give.
    void on_stall(std::function<void()> action) { on_stall_ = std::move(action); }

    /// What messages call it.
    [[nodiscard]] const std::string& name() const { return name_; }
    /// Known for regular files that are not packed.
    [[nodiscard]] std::optional<std::int64_t> size_bytes() const { return size_bytes_; }

private:
    void wait_for_bytes();
    std::size_t read_descriptor(std::span<std::byte> buffer);
    std::size_t read_unpacked(std::span<std::byte> buffer);

    std::string name_;
    StopToken stop_;
    std::function<void()> on_stall_;
    int descriptor_ = -1;
    std::optional<std::int64_t> size_bytes_;
    std::string ahead_;
    std::size_t ahead_used_ = 0;
    std::unique_ptr<GzipDecoder> gzip_;
};

}  // namespace paneldrive
