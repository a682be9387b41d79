// Reads the bytes of a file or a pipe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/base/caller.hpp"

namespace paneldrive {

class GzipDecoder;

/// Waits until a read of `descriptor` would not block. Returns false once `stop` says so. `on_stall` is
/// called again and again while there are no bytes.
bool wait_for_bytes(int descriptor, const StopCheck& stop, const std::function<void()>& on_stall = {});

/// Bytes from a file, from standard input ("-") or from memory, with a look ahead that works on pipes.
class InputFile {
public:
    /// Reading a pipe throws Stopped once `stop` says so.
    explicit InputFile(const std::string& path, StopCheck stop = never_stop);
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
    /// Like read(), but returns as soon as a pipe has given any bytes. 0 means the end.
    std::size_t read_some(std::span<std::byte> buffer);
    /// Up to `count` bytes at `offset` from the start, without using them up. A pipe can show only the bytes
    /// that it keeps: its first GiB before any read(), and the first 32 MiB that read_some() has given.
    std::string look_at(std::uint64_t offset, std::size_t count);
    /// Says that look_at() is no longer needed, so a pipe need not keep its bytes.
    void stop_keeping() { keeps_start_ = false; }
    /// If gzip data follow, all later reads give what they unpack to. Returns whether they do.
    bool unpack_gzip();
    /// From now on, `action` is called each time that a pipe has no bytes to give.
    void on_stall(std::function<void()> action) { on_stall_ = std::move(action); }

    /// What messages call it.
    [[nodiscard]] const std::string& name() const { return name_; }
    /// Known for regular files that are not packed.
    [[nodiscard]] std::optional<std::int64_t> size_bytes() const { return size_bytes_; }
    /// Whether the bytes lie in a regular file, even one that is standard input, and so are never waited for.
    [[nodiscard]] bool is_stored() const;

private:
    std::size_t read_once(std::span<std::byte> buffer);
    std::size_t read_descriptor(std::span<std::byte> buffer);
    std::size_t read_unpacked(std::span<std::byte> buffer);

    std::string name_;
    StopCheck stop_;
    std::function<void()> on_stall_;
    int descriptor_ = -1;
    std::optional<std::int64_t> size_bytes_;
    std::string ahead_;
    std::size_t ahead_used_ = 0;
    bool keeps_start_ = true;  ///< `ahead_` holds every byte that has been read
    std::unique_ptr<GzipDecoder> gzip_;
};

}  // namespace paneldrive
