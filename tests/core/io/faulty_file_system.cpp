// Preloaded into the program, this acts like a network file system: it has no nameless files and no flags for
// rename. The variable FAULT adds a failure: "close" of every written file, or "rename" of a description.

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string_view>
#include <utility>

namespace {

bool has_fault(std::string_view name) {
    const char* fault = secure_getenv("FAULT");
    return fault != nullptr && fault == name;
}

int fail_with(int error_number) {
    errno = error_number;
    return -1;
}

}  // namespace

extern "C" {
int faulty_open(const char* path, int flags, mode_t mode) __asm__("open");
int faulty_close(int descriptor) __asm__("close");
int faulty_rename(int from_folder, const char* from, int to_folder, const char* to,
                  unsigned flags) __asm__("renameat2");
}

int faulty_open(const char* path, int flags, mode_t mode) {
    if ((flags & O_TMPFILE) == O_TMPFILE) return fail_with(EOPNOTSUPP);
    return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}

int faulty_close(int descriptor) {
    struct stat status {};
    const bool written = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
                         (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
    const auto result = static_cast<int>(syscall(SYS_close, descriptor));
    return written && has_fault("close") ? fail_with(EDQUOT) : result;
}

int faulty_rename(int from_folder, const char* from, int to_folder, const char* to, unsigned flags) {
    static bool failed_once = false;
    if (flags != 0) return fail_with(EINVAL);
    if (has_fault("rename") && std::string_view(to).ends_with(".json") && !std::exchange(failed_once, true))
        return fail_with(EIO);
    return static_cast<int>(syscall(SYS_renameat2, from_folder, from, to_folder, to, 0));
}
