#include "base/output_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>

#include "base/error.hpp"
#include "base/quantity.hpp"

namespace paneldrive {
namespace fs = std::filesystem;
namespace {

constexpr mode_t new_file_mode = 0666;

fs::path folder_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

fs::path hidden_name_beside(const fs::path& target) {
    static std::atomic<int> serial;
    return folder_of(target) / fmt::format(".paneldrive-{}-{}.partial", getpid(), serial++);
}

bool names_standard_output(const std::string& path) {
    return path == "-" || path == "/dev/stdout";
}

[[noreturn]] void refuse_existing(const std::string& name) {
    fail("{} exists; add -y to replace it, or choose another name", name);
}

bool is_same_file(const std::string& input, const struct stat& output) {
    struct stat status {};
    const int result = input == "-" ? fstat(STDIN_FILENO, &status) : stat(input.c_str(), &status);
    return result == 0 && status.st_dev == output.st_dev && status.st_ino == output.st_ino;
}

}  // namespace

Destination destination_of(const std::string& path) {
    struct stat status {};
    if (names_standard_output(path)) {
        if (isatty(STDOUT_FILENO) != 0) return Destination::terminal;
        return fstat(STDOUT_FILENO, &status) == 0 && S_ISREG(status.st_mode) ? Destination::redirected
                                                                             : Destination::pipe;
    }
    if (stat(path.c_str(), &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))
        return Destination::file;
    if (S_ISBLK(status.st_mode)) fail("{} is a disk; write to a file on it", path);
    return path == "/dev/tty" || path.starts_with("/dev/pts/") ? Destination::terminal : Destination::pipe;
}

OutputFile::OutputFile(std::string path) : name_(std::move(path)) {
    if (destination_of(name_) != Destination::file) {
        descriptor_ =
            names_standard_output(name_) ? dup(STDOUT_FILENO) : open(name_.c_str(), O_WRONLY | O_CLOEXEC);
        if (name_ == "-") name_ = "standard output";
        if (descriptor_ < 0) refuse(errno);
        fcntl(descriptor_, F_SETPIPE_SZ, 1 << 20);  // fewer wake-ups; anything but a pipe declines
        return;
    }
    std::error_code error;
    target_ = fs::is_symlink(name_, error) ? fs::weakly_canonical(name_, error) : fs::path(name_);
    if (target_.empty()) refuse(ENOENT);
    // A nameless file vanishes with the process. Not every file system has them.
    if (fs::exists("/proc/self/fd", error)) {
        descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, new_file_mode);
    }
    if (descriptor_ >= 0) return;
    staged_ = hidden_name_beside(target_);
    descriptor_ = open(staged_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, new_file_mode);
    if (descriptor_ < 0) refuse(errno);
}

OutputFile::~OutputFile() {
    close(descriptor_);
    if (!staged_.empty()) unlink(staged_.c_str());
}

void OutputFile::refuse(int error_number) const {
    if (error_number == EPIPE) throw PipeClosed();
    const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
    fail("cannot write {}: {}; {}", name_, errno_text(error_number),
         full                     ? "free some space, write elsewhere, or shorten the output"
         : error_number == ENOENT ? "make the folder first"
                                  : "choose a place that you can write to");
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

void OutputFile::stage() {
    struct stat old {};
    if (stat(target_.c_str(), &old) == 0) {
        // The old file may go only when the new one is on the disk.
        if (fdatasync(descriptor_) != 0) refuse(errno);
        fchmod(descriptor_, old.st_mode & 0777U);
    }
    if (!staged_.empty()) return;
    const fs::path hidden = hidden_name_beside(target_);
    const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
    if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, hidden.c_str(), AT_SYMLINK_FOLLOW) != 0) refuse(errno);
    staged_ = hidden;
}

void OutputFile::publish(bool overwrite) {
    int result =
        renameat2(AT_FDCWD, staged_.c_str(), AT_FDCWD, target_.c_str(), overwrite ? 0 : RENAME_NOREPLACE);
    if (result != 0 && errno == EINVAL) result = rename(staged_.c_str(), target_.c_str());
    if (result != 0 && errno == EEXIST) refuse_existing(name_);
    if (result != 0) refuse(errno);
    staged_.clear();
}

OutputSet::OutputSet(bool overwrite, std::vector<std::string> inputs)
    : overwrite_(overwrite), inputs_(std::move(inputs)) {}

OutputSet::~OutputSet() {
    files_.clear();
    for (const fs::path& folder : new_folders_) rmdir(folder.c_str());
}

OutputFile& OutputSet::add(const std::string& path) {
    struct stat status {};
    const bool standard = names_standard_output(path);
    const int found = standard ? fstat(STDOUT_FILENO, &status) : stat(path.c_str(), &status);
    if (found != 0 && errno == ENAMETOOLONG) fail("cannot write {}: the name is too long; shorten it", path);
    if (found == 0 && S_ISDIR(status.st_mode)) fail("{} is a folder; name a file", path);
    if (found == 0 && S_ISREG(status.st_mode)) {
        if (std::ranges::any_of(inputs_, [&](const auto& input) { return is_same_file(input, status); })) {
            fail("{} is also an input; choose another name for the output",
                 standard ? "standard output" : path);
        }
        if (!overwrite_ && !standard) refuse_existing(path);
    }
    if (std::ranges::any_of(
            wanted_, [&](const OutputFile* file) { return file->is_file() && file->name() == path; })) {
        fail<UsageError>("two outputs are named {}; give each its own name", path);
    }
    return *wanted_.emplace_back(&files_.emplace_back(path));
}

OutputFile& OutputSet::replace(OutputFile& file) {
    OutputFile& fresh = files_.emplace_back(file.name());
    std::ranges::replace(wanted_, &file, &fresh);
    return fresh;
}

void OutputSet::add_folder(const std::string& path) {
    std::error_code error;
    if (fs::exists(path, error) && !fs::is_directory(path, error)) {
        fail("{} is a file, but this output is a folder; choose another name", path);
    }
    if (fs::create_directories(path, error)) new_folders_.emplace_back(path);
    if (error)
        fail("cannot make the folder {}: {}; choose a place that you can write to", path, error.message());
}

void OutputSet::require_room(double bytes) const {
    struct stat status {};
    struct statvfs disk {};
    if (wanted_.empty()) return;
    const OutputFile& file = *wanted_.front();
    if (fstat(file.descriptor(), &status) != 0 || !S_ISREG(status.st_mode)) return;
    if (fstatvfs(file.descriptor(), &disk) != 0 || disk.f_blocks == 0) return;
    const double free_bytes = static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize);
    if (bytes > free_bytes) {
        fail(
            "{} needs {}, but its disk has {} free; shorten it with --duration, write elsewhere, or pipe it "
            "with -o -",
            file.name(), format_bytes(bytes), format_bytes(free_bytes));
    }
}

void OutputSet::commit() {
    for (OutputFile* file : wanted_) {
        if (file->is_file()) file->stage();
    }
    for (OutputFile* file : wanted_) {
        if (file->is_file()) file->publish(overwrite_);
    }
    new_folders_.clear();
}

std::int64_t OutputSet::size_bytes() const {
    std::int64_t total = 0;
    for (const OutputFile* file : wanted_) total += file->size_bytes();
    return total;
}

void write_whole_file(const std::string& path, std::string_view text, bool overwrite) {
    OutputSet outputs(overwrite);
    outputs.add(path).write(text);
    outputs.commit();
}

}  // namespace paneldrive
