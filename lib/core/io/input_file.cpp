#include "core/io/input_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <new>
#include <utility>

#include "core/base/error.hpp"

namespace paneldrive {

/// Unpacks gzip data as it arrives, with zlib.
class GzipDecoder {
public:
    /// Fills the buffer with packed bytes and returns their number, which is 0 at the end.
    using ReadPacked = std::function<std::size_t(std::span<std::byte>)>;

    /// `first_bytes` have already been read from the file called `name`.
    GzipDecoder(std::string name, std::string first_bytes)
        : name_(std::move(name)), packed_(std::move(first_bytes)) {
        constexpr int with_gzip_header = 16;
        if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
        offer_packed();
    }

    GzipDecoder(const GzipDecoder&) = delete;
    GzipDecoder& operator=(const GzipDecoder&) = delete;
    ~GzipDecoder() { inflateEnd(&stream_); }

    /// Fills `buffer` unless the data end first. Throws if they are damaged or cut short.
    std::size_t read(std::span<std::byte> buffer, const ReadPacked& read_packed) {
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

private:
    void offer_packed() {
        stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
        stream_.avail_in = static_cast<uInt>(packed_.size());
    }

    std::string name_;
    std::string packed_;
    z_stream stream_{};
    bool inside_member_ = true;
};

bool wait_for_bytes(int descriptor, const StopCheck& stop, const std::function<void()>& on_stall) {
    while (true) {
        pollfd input{descriptor, POLLIN, 0};
        if (on_stall && poll(&input, 1, 0) <= 0) on_stall();
        const int result = poll(&input, 1, stop_asking_period.count());
        const bool ready = result > 0 || (result < 0 && errno != EINTR);
        if (stop()) return false;
        if (ready) return true;
    }
}

InputFile::InputFile(const std::string& path, StopCheck stop)
    : name_(path == "-" ? "standard input" : path), stop_(std::move(stop)) {
    if ((path == "-" || path == "/dev/stdin") && isatty(STDIN_FILENO) != 0) {
        fail<UsageError>("standard input is a terminal; pipe the data in, or give a file name");
    }
    struct stat status {};
    if (path != "-" && stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) {
        fail("cannot read {}: it is a folder; name a file", name_);
    }
    // A named pipe then waits for its writer in wait_for_bytes(), which can be stopped.
    const int no_wait = S_ISFIFO(status.st_mode) ? O_NONBLOCK : 0;
    descriptor_ = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC | no_wait);
    if (descriptor_ < 0)
        fail("cannot read {}: {}; check the name and its permissions", name_, errno_text(errno));
    if (S_ISREG(status.st_mode)) size_bytes_ = status.st_size;
}

InputFile::InputFile(std::string name, std::string contents)
    : name_(std::move(name)), ahead_(std::move(contents)) {}

InputFile::InputFile(InputFile&& other) noexcept
    : name_(std::move(other.name_)),
      stop_(std::move(other.stop_)),
      on_stall_(std::move(other.on_stall_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      size_bytes_(other.size_bytes_),
      ahead_(std::move(other.ahead_)),
      ahead_used_(other.ahead_used_),
      keeps_start_(other.keeps_start_),
      gzip_(std::move(other.gzip_)) {}

InputFile::~InputFile() {
    if (descriptor_ >= 0) close(descriptor_);
}

bool InputFile::is_stored() const {
    struct stat status {};
    return fstat(descriptor_, &status) != 0 || S_ISREG(status.st_mode);
}

std::size_t InputFile::read_once(std::span<std::byte> buffer) {
    while (descriptor_ >= 0) {
        if (!size_bytes_ && !wait_for_bytes(descriptor_, stop_, on_stall_)) throw Stopped();
        const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
        if (count >= 0) return count;
        if (errno != EINTR && errno != EAGAIN) fail("cannot read {}: {}", name_, errno_text(errno));
    }
    return 0;
}

std::size_t InputFile::read_descriptor(std::span<std::byte> buffer) {
    std::size_t done = 0;
    for (std::size_t count = 1; count > 0 && done < buffer.size(); done += count)
        count = read_once(buffer.subspan(done));
    return done;
}

std::size_t InputFile::read_unpacked(std::span<std::byte> buffer) {
    if (!gzip_) return read_descriptor(buffer);
    return gzip_->read(buffer, [this](std::span<std::byte> packed) { return read_descriptor(packed); });
}

bool InputFile::unpack_gzip() {
    if (gzip_ || peek(3) != "\x1F\x8B\x08") return false;
    gzip_ = std::make_unique<GzipDecoder>(name_, ahead_.substr(ahead_used_));
    ahead_.clear();
    ahead_used_ = 0;
    size_bytes_.reset();
    keeps_start_ = false;
    return true;
}

std::size_t InputFile::read(std::span<std::byte> buffer) {
    const std::size_t held = std::min(buffer.size(), ahead_.size() - ahead_used_);
    if (held > 0) std::memcpy(buffer.data(), ahead_.data() + ahead_used_, held);
    ahead_used_ += held;
    keeps_start_ = keeps_start_ && held == buffer.size();
    return held + read_unpacked(buffer.subspan(held));
}

std::size_t InputFile::read_some(std::span<std::byte> buffer) {
    constexpr std::size_t most_kept_bytes = 32U << 20U;
    if (ahead_used_ < ahead_.size())
        return read(buffer.first(std::min(buffer.size(), ahead_.size() - ahead_used_)));
    const std::size_t count = gzip_ ? read_unpacked(buffer) : read_once(buffer);
    keeps_start_ = keeps_start_ && ahead_.size() < most_kept_bytes;
    if (keeps_start_) {
        ahead_.append(reinterpret_cast<const char*>(buffer.data()), count);
    } else {
        std::string().swap(ahead_);
    }
    ahead_used_ = ahead_.size();
    return count;
}

std::string InputFile::look_at(std::uint64_t offset, std::size_t count) {
    constexpr std::uint64_t farthest_in_pipe = 1U << 30U;
    if (size_bytes_) {
        const auto size = static_cast<std::uint64_t>(*size_bytes_);
        if (offset >= size) return "";
        std::string bytes(std::min<std::uint64_t>(count, size - offset), '\0');
        const ssize_t done = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done < 0) fail("cannot read {}: {}", name_, errno_text(errno));
        bytes.resize(done);
        return bytes;
    }
    while (keeps_start_ && offset <= farthest_in_pipe && ahead_.size() < offset + count) {
        std::array<char, 1U << 16U> block{};
        const std::size_t done = read_once(std::as_writable_bytes(std::span(block)));
        if (done == 0) break;
        ahead_.append(block.data(), done);
    }
    return keeps_start_ && offset < ahead_.size() ? ahead_.substr(offset, count) : "";
}

std::string_view InputFile::peek(std::size_t count) {
    const std::size_t held = ahead_.size();
    if (held < ahead_used_ + count) {
        ahead_.resize(ahead_used_ + count);
        ahead_.resize(held + read_unpacked(std::as_writable_bytes(std::span(ahead_).subspan(held))));
    }
    return std::string_view(ahead_).substr(ahead_used_, count);
}

}  // namespace paneldrive
