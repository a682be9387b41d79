#include "core/io/folder_change.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "core/io/temporary_paths.hpp"

namespace paneldrive {
namespace fs = std::filesystem;
namespace {

int rename_path(const fs::path& from, const fs::path& to, unsigned flags = 0) {
    return renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), flags) == 0 ? 0 : errno;
}

/// NFS, FAT and many FUSE file systems have only the plain rename.
bool lacks_rename_flags(int error_number) {
    return error_number == EINVAL || error_number == ENOSYS || error_number == EOPNOTSUPP;
}

}  // namespace

int FolderChange::publish(const fs::path& from, const fs::path& target, bool overwrite) {
    std::error_code ignored;
    const fs::file_status status = fs::symlink_status(target, ignored);
    if (!fs::exists(status)) return create(from, target);
    if (fs::is_directory(status)) return EISDIR;
    return overwrite ? replace(from, target) : EEXIST;
}

int FolderChange::create(const fs::path& from, const fs::path& target) {
    int error = rename_path(from, target, RENAME_NOREPLACE);
    if (lacks_rename_flags(error)) error = rename_path(from, target);
    if (error == 0) steps_.push_back({.target = target});
    return error;
}

int FolderChange::replace(const fs::path& from, const fs::path& target) {
    const int error = rename_path(from, target, RENAME_EXCHANGE);
    if (error == 0) steps_.push_back({.target = target, .old_file = from});
    if (!lacks_rename_flags(error)) return error;
    // A second link keeps the old file without a moment in which the name is missing.
    const fs::path old_file = hidden_name_beside(target);
    if (link(target.c_str(), old_file.c_str()) == 0) {
        steps_.push_back({.target = target, .old_file = old_file});
    } else if (const int not_removed = remove(target)) {
        return not_removed;
    }
    return rename_path(from, target);
}

int FolderChange::remove(const fs::path& target) {
    const fs::path old_file = hidden_name_beside(target);
    const int error = rename_path(target, old_file);
    if (error == 0) steps_.push_back({.target = target, .old_file = old_file});
    return error;
}

void FolderChange::confirm() {
    for (const Step& step : steps_) {
        if (!step.old_file.empty()) unlink(step.old_file.c_str());
    }
    steps_.clear();
}

std::string FolderChange::undo() {
    std::string left;
    for (; !steps_.empty(); steps_.pop_back()) {
        const auto& [target, old_file] = steps_.back();
        if (old_file.empty()) {
            if (unlink(target.c_str()) != 0) left += fmt::format("; delete the new {}", target.string());
        } else if (rename_path(old_file, target) == 0) {
            unlink(old_file.c_str());  // rename does nothing if both names are links to one file
        } else {
            left += fmt::format("; the old {} is now {}", target.string(), old_file.string());
        }
    }
    return left;
}

}  // namespace paneldrive
