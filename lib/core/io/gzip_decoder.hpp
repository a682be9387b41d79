// Unpacks gzip data as it arrives, with zlib.
#pragma once

#include <zlib.h>

#include <cstddef>
#include <functional>
#include <span>
#include <string>

namespace paneldrive {

class GzipDecoder {
public:
    /// Fills the buffer with packed bytes and returns their number, which is 0 at the end.
    using ReadPacked = std::function<std::size_t(std::span<std::byte>)>;

    /// `first_bytes` have already been read from the file called `name`.
    GzipDecoder(std::string name, std::string first_bytes);
    GzipDecoder(const GzipDecoder&) = delete;
    GzipDecoder& operator=(const GzipDecoder&) = delete;
    ~GzipDecoder();

    /// Fills `buffer` unless the data end first. Throws if they are damaged or cut short.
    std::size_t read(std::span<std::byte> buffer, const ReadPacked& read_packed);

private:
    void offer_packed();

    std::string name_;
    std::string packed_;
    z_stream stream_{};
    bool inside_member_ = true;
};

}  // namespace paneldrive
