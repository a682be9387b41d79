#include "decode/input_bytes.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "decode/ffmpeg.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t most_whole_bytes = 1U << 30U;
constexpr std::size_t most_header_bytes = 32U << 20U;

}  // namespace

InputBytes::InputBytes(const SourceOptions& options) : name_(input_name(options)), stop_(options.stop) {
    const std::string& path = options.path;
    struct stat status {};
    if (path != "-" && stat(path.c_str(), &status) != 0) {
        const int reason = errno;
        const bool is_address = path.find("://") != std::string::npos;
        if (av_filename_number_test(path.c_str()) == 0 || is_address) {
            fail("cannot read {}: {}; check the name{}", path, errno_text(reason),
                 is_address ? ", or download it first: only local files are read" : "");
        }
        kind_ = Kind::sequence;
        return;
    }
    if (S_ISDIR(status.st_mode))
        fail("{} is a folder; name a video, or a numbered sequence such as {}/%04d.png", path, path);
    if (S_ISREG(status.st_mode) && status.st_size == 0) fail("{} is empty; copy or download it again", path);
    kind_ = S_ISREG(status.st_mode) ? Kind::file : Kind::pipe;
    file_bytes_ = status.st_size;
    descriptor_ = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor_ < 0)
        fail("cannot read {}: {}{}", name_, errno_text(errno), path == "-" ? "" : "; check its permissions");
    if (isatty(descriptor_) != 0) {
        close(descriptor_);
        fail<UsageError>("{} is a terminal; pipe a video in, or give a file name", name_);
    }
}

InputBytes::~InputBytes() {
    if (descriptor_ >= 0) close(descriptor_);
}

int InputBytes::read_pipe(void* buffer, std::size_t size) {
    while (!stop_()) {
        pollfd wanted{descriptor_, POLLIN, 0};
        if (poll(&wanted, 1, 50) <= 0) continue;
        const ssize_t count = ::read(descriptor_, buffer, size);
        if (count >= 0) return static_cast<int>(count);
        if (errno != EINTR && errno != EAGAIN) return -errno;
    }
    return 0;
}

std::string InputBytes::look_at(std::uint64_t offset, std::size_t count) {
    if (kind_ != Kind::pipe) {
        if (offset >= file_bytes_) return "";
        std::string bytes(std::min<std::uint64_t>(count, file_bytes_ - offset), '\0');
        const ssize_t done = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done < 0) fail("cannot read {}: {}", name_, errno_text(errno));
        bytes.resize(done);
        return bytes;
    }
    while (keeping_ && offset <= most_whole_bytes && kept_.size() < offset + count) {
        std::array<char, 1U << 16U> block{};
        const int done = read_pipe(block.data(), block.size());
        if (done < 0) fail("cannot read {}: {}", name_, errno_text(-done));
        if (done == 0) break;
        kept_.append(block.data(), done);
    }
    return offset < kept_.size() ? kept_.substr(offset, count) : "";
}

std::string InputBytes::whole() {
    if (file_bytes_ > most_whole_bytes || !look_at(most_whole_bytes, 1).empty())
        fail("{} is larger than the limit of 1 GiB for this picture format; scale it down first", name_);
    return look_at(0, most_whole_bytes);
}

int InputBytes::read(std::span<std::uint8_t> buffer) {
    if (kept_read_ < kept_.size()) {
        const std::size_t count = std::min(buffer.size(), kept_.size() - kept_read_);
        std::memcpy(buffer.data(), kept_.data() + kept_read_, count);
        kept_read_ += count;
        return static_cast<int>(count);
    }
    const int count = read_pipe(buffer.data(), buffer.size());
    keeping_ = keeping_ && kept_.size() < most_header_bytes;
    if (!keeping_) {
        std::string().swap(kept_);
    } else if (count > 0) {
        kept_.append(reinterpret_cast<const char*>(buffer.data()), count);
    }
    kept_read_ = kept_.size();
    return count;
}

}  // namespace paneldrive
