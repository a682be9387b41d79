#include "core/io/gzip_decoder.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "core/base/error.hpp"

namespace paneldrive {

GzipDecoder::GzipDecoder(std::string name, std::string first_bytes)
    : name_(std::move(name)), packed_(std::move(first_bytes)) {
    constexpr int with_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
    offer_packed();
}

GzipDecoder::~GzipDecoder() {
    inflateEnd(&stream_);
}

void GzipDecoder::offer_packed() {
    stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
    stream_.avail_in = static_cast<uInt>(packed_.size());
}

std::size_t GzipDecoder::read(std::span<std::byte> buffer, const ReadPacked& read_packed) {
    constexpr std::size_t chunk_bytes = 1U << 16U;
    std::size_t done = 0;
    while (done < buffer.size()) {
        if (stream_.avail_in == 0) {
            packed_.resize(chunk_bytes);
            packed_.resize(read_packed(std::as_writable_bytes(std::span(packed_))));
            offer_packed();
            if (packed_.empty() && !inside_member_) break;
        }
        const std::size_t room = std::min(buffer.size() - done, chunk_bytes);
        stream_.next_out = reinterpret_cast<Bytef*>(&buffer[done]);
        stream_.avail_out = static_cast<uInt>(room);
        const int result = inflate(&stream_, Z_NO_FLUSH);
        if (result != Z_OK && result != Z_STREAM_END) {
            fail("{}: its gzip data are {}; copy or compress it again", name_,
                 result == Z_BUF_ERROR ? "cut short" : "damaged");
        }
        done += room - stream_.avail_out;
        inside_member_ = result != Z_STREAM_END;
        if (!inside_member_) inflateReset(&stream_);  // another member may follow
    }
    return done;
}

}  // namespace paneldrive
