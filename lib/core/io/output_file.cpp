#include "core/io/output_file.hpp"

#include <fcntl.h>
#include <linux/limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "core/base/error.hpp"
#include "core/io/temporary_paths.hpp"

namespace paneldrive {
namespace fs = std::filesystem;
namespace {

constexpr mode_t new_file_mode = 0666;

/// For fewer wake-ups. Anything but a pipe declines.
void lengthen_pipe(int descriptor) {
    fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
}

/// Does what the user and the file system allow: only root can give a file away, and FAT has no owners.
void copy_permissions(const fs::path& old_path, const struct stat& old, int descriptor) {
    constexpr const char* access_list = "system.posix_acl_access";
    std::vector<char> entries(XATTR_SIZE_MAX);
    const ssize_t size = getxattr(old_path.c_str(), access_list, entries.data(), entries.size());
    if (size > 0) fsetxattr(descriptor, access_list, entries.data(), size, 0);
    fchmod(descriptor, old.st_mode & 0777U);
    for (const uid_t owner : {old.st_uid, geteuid()}) {
        if (fchown(descriptor, owner, old.st_gid) == 0) return;
    }
}

}  // namespace

int duplicate_descriptor(int descriptor) {
    return fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
}

int open_output(const fs::path& path, int flags) {
    const int first = open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY, new_file_mode);
    if (first < 0 || first > STDERR_FILENO) return first;
    const int moved = duplicate_descriptor(first);
    close(first);
    return moved;
}

int open_pipe_if_read(const std::string& path) {
    const int descriptor = open_output(path, O_WRONLY | O_NONBLOCK);
    if (descriptor < 0 && errno == ENXIO) return -1;
    if (descriptor < 0)
        fail("cannot write {}: {}; make the named pipe again with mkfifo", path, errno_text(errno));
    lengthen_pipe(descriptor);
    return descriptor;
}

void wait_for_pipe_reader(const StopCheck& stop) {
    if (stop()) fail("stopped while a named pipe had no reader");
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

OutputFile::OutputFile(std::string path, const StopCheck& stop) : name_(std::move(path)) {
    if (destination_of(name_) == Destination::file) {
        open_unnamed();
        return;
    }
    const std::optional<int> inherited = descriptor_named(name_);
    if (std::error_code error; !inherited && fs::is_fifo(name_, error)) {
        while ((descriptor_ = open_pipe_if_read(name_)) < 0) wait_for_pipe_reader(stop);
        fcntl(descriptor_, F_SETFL, 0);  // libraries that write to it expect to wait
    } else {
        if (name_ == "-") name_ = "standard output";
        descriptor_ = inherited ? duplicate_descriptor(*inherited) : open_output(name_, O_WRONLY);
        if (descriptor_ < 0) refuse(errno);
        lengthen_pipe(descriptor_);
    }
}

void OutputFile::open_unnamed() {
    // This also stops at a link that the system does not let this user follow.
    if (struct stat status{}; stat(name_.c_str(), &status) != 0 && errno != ENOENT) refuse(errno);
    target_ = follow_links(name_);
    if (!target_.has_filename()) refuse(ENOENT);
    // A nameless file vanishes with the process. Not every file system has them.
    if (file_exists("/proc/self/fd")) descriptor_ = open_output(folder_of(target_), O_TMPFILE | O_RDWR);
    if (descriptor_ >= 0) return;
    TemporaryPaths temporary;
    staged_ = hidden_name_beside(target_);
    descriptor_ = open_output(staged_, O_CREAT | O_EXCL | O_RDWR);
    if (descriptor_ < 0) refuse(errno);
    temporary.add(staged_);
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!staged_.empty()) TemporaryPaths().remove(staged_);
}

void OutputFile::refuse(int error_number) const {
    if (error_number == EPIPE) throw PipeClosed();
    if (error_number == EEXIST) refuse_existing(name_);
    if (error_number == EBADF) fail("cannot write {}: it is closed; send it to a file or a pipe", name_);
    const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
    fail("cannot write {}: {}; {}", name_, errno_text(error_number),
         full                     ? "free some space, write elsewhere, or shorten the output"
         : error_number == ENOENT ? "make the folder first"
                                  : "choose a place that you can write to");
}

void OutputFile::refuse_existing(const std::string& name) {
    fail("{} exists; add -y to replace it, or choose another name", name);
}

void OutputFile::write(std::span<const std::byte> bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
        if (count >= 0) {
            bytes = bytes.subspan(count);
            written_bytes_ += count;
        } else if (errno == EAGAIN) {
            pollfd room{descriptor_, POLLOUT, 0};
            poll(&room, 1, -1);
        } else if (errno != EINTR) {
            refuse(errno);
        }
    }
}

std::int64_t OutputFile::size_bytes() const {
    struct stat status {};
    return is_file() && fstat(descriptor_, &status) == 0 ? status.st_size : written_bytes_;
}

void OutputFile::finish() {
    if (descriptor_ < 0) return;
    if (is_file()) stage();
    written_bytes_ = size_bytes();
    // A network file system may report a failed write only here.
    const int result = ::close(std::exchange(descriptor_, -1));
    if (result != 0 && errno != EINTR) refuse(errno);
}

void OutputFile::stage() {
    struct stat old {};
    const bool replaces = stat(target_.c_str(), &old) == 0 && S_ISREG(old.st_mode);
    // The old file may go only when the new one is on the disk.
    if (replaces && fdatasync(descriptor_) != 0) refuse(errno);
    if (staged_.empty()) {
        TemporaryPaths temporary;
        const fs::path hidden = hidden_name_beside(target_);
        const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
        if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, hidden.c_str(), AT_SYMLINK_FOLLOW) != 0) refuse(errno);
        temporary.add(staged_ = hidden);
    }
    if (replaces) copy_permissions(target_, old, descriptor_);
}

}  // namespace paneldrive
