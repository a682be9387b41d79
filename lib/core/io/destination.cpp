#include "core/io/destination.hpp"

#include <linux/major.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <utility>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"

namespace paneldrive {
namespace fs = std::filesystem;
namespace {

bool lists_own_descriptors(const fs::path& folder) {
    std::error_code error;
    return folder == "/dev/fd" || fs::equivalent(folder, "/proc/self/fd", error) ||
           fs::equivalent(folder, "/proc/thread-self/fd", error);
}

/// Goes by the device's number, because opening a serial port to ask it would reset some boards.
bool is_terminal_device(dev_t device) {
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        struct stat status {};
        if (isatty(descriptor) != 0 && fstat(descriptor, &status) == 0 && status.st_rdev == device)
            return true;
    }
    constexpr unsigned first_serial_port = 64;
    const unsigned kind = major(device);
    return (kind == TTY_MAJOR && minor(device) < first_serial_port) ||
           (kind == TTYAUX_MAJOR && minor(device) <= 1) ||  // /dev/tty and /dev/console
           (kind >= UNIX98_PTY_SLAVE_MAJOR && kind < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT);
}

}  // namespace

fs::path folder_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

fs::path follow_links(fs::path path) {
    constexpr int most_links = 40;  // as in Linux
    for (int links = 0; links <= most_links; ++links) {
        std::error_code not_a_link;
        const fs::path next = fs::read_symlink(path, not_a_link);
        if (not_a_link || lists_own_descriptors(folder_of(path))) return path;
        path = path.parent_path() / next;
    }
    fail("cannot write {}: its symbolic links form a loop; correct them, or choose another name",
         path.string());
}

std::optional<int> descriptor_named(const std::string& path) {
    if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
    const fs::path end = follow_links(path);
    if (!lists_own_descriptors(folder_of(end))) return std::nullopt;
    const auto number = parse_whole(end.filename().string());
    return number && std::in_range<int>(*number) ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

Destination destination_of(const std::string& path) {
    struct stat status {};
    const std::optional<int> descriptor = descriptor_named(path);
    const bool found = (descriptor ? fstat(*descriptor, &status) : stat(path.c_str(), &status)) == 0;
    if (found && S_ISCHR(status.st_mode) && is_terminal_device(status.st_rdev)) return Destination::terminal;
    if (descriptor) return found && S_ISREG(status.st_mode) ? Destination::redirected : Destination::pipe;
    if (!found || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)) return Destination::file;
    if (S_ISBLK(status.st_mode)) fail("{} is a disk; write to a file on it", path);
    return Destination::pipe;
}

bool file_exists(const fs::path& path) {
    std::error_code error;
    return fs::exists(path, error);
}

bool is_same_file(const fs::path& one, const fs::path& other) {
    std::error_code error;
    return fs::equivalent(one, other, error);
}

}  // namespace paneldrive
