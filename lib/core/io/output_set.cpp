// OutputSet, which is declared in output_file.hpp.

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/io/output_file.hpp"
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

/// Gives several files their names, and removes others, as one change that is undone if any step fails.
/// The steps return 0 or the number of the error. Every run of steps ends with confirm() or undo().
class FolderChange {
public:
    /// Renames `from` to `target`. A file that is there gives EEXIST, unless `overwrite` is set.
    [[nodiscard]] int publish(const fs::path& from, const fs::path& target, bool overwrite) {
        std::error_code ignored;
        const fs::file_status status = fs::symlink_status(target, ignored);
        if (!fs::exists(status)) return create(from, target);
        if (fs::is_directory(status)) return EISDIR;
        return overwrite ? replace(from, target) : EEXIST;
    }

    [[nodiscard]] int remove(const fs::path& target) {
        const fs::path old_file = hidden_name_beside(target);
        const int error = rename_path(target, old_file);
        if (error == 0) steps_.push_back({.target = target, .old_file = old_file});
        return error;
    }

    /// Deletes the files that were replaced or removed.
    void confirm() {
        for (const Step& step : steps_) {
            if (!step.old_file.empty()) unlink(step.old_file.c_str());
        }
        steps_.clear();
    }

    /// Brings them back, and deletes the new ones. Returns "", or words for a message on what it could not.
    [[nodiscard]] std::string undo() {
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

private:
    struct Step {
        fs::path target;
        fs::path old_file;  ///< the hidden name of what was at the target, if anything was
    };

    int create(const fs::path& from, const fs::path& target) {
        int error = rename_path(from, target, RENAME_NOREPLACE);
        if (lacks_rename_flags(error)) error = rename_path(from, target);
        if (error == 0) steps_.push_back({.target = target});
        return error;
    }

    int replace(const fs::path& from, const fs::path& target) {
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

    std::vector<Step> steps_;
};

bool is_among_inputs(const std::vector<std::string>& inputs, const struct stat& file) {
    return std::ranges::any_of(inputs, [&](const std::string& input) {
        struct stat status {};
        const int result = input == "-" ? fstat(STDIN_FILENO, &status) : stat(input.c_str(), &status);
        return result == 0 && status.st_dev == file.st_dev && status.st_ino == file.st_ino;
    });
}

}  // namespace

OutputSet::OutputSet(bool overwrite, std::vector<std::string> inputs, StopCheck stop)
    : overwrite_(overwrite), inputs_(std::move(inputs)), stop_(std::move(stop)) {}

OutputSet::~OutputSet() {
    files_.clear();
    for (; !new_folders_.empty(); new_folders_.pop_back()) TemporaryPaths().remove(new_folders_.back());
}

bool OutputSet::writes_to(const std::string& path) const {
    const fs::path end = follow_links(path);
    return std::ranges::any_of(wanted_, [&](const OutputFile* file) {
        return file->is_file() && file->target_.filename() == end.filename() &&
               is_same_file(folder_of(file->target_), folder_of(end));
    });
}

OutputFile& OutputSet::add(const std::string& path) {
    struct stat status {};
    const std::optional<int> inherited = descriptor_named(path);
    const int found = inherited ? fstat(*inherited, &status) : stat(path.c_str(), &status);
    if (found != 0 && errno == ENAMETOOLONG) fail("cannot write {}: the name is too long; shorten it", path);
    if (found == 0 && S_ISDIR(status.st_mode)) fail("{} is a folder; name a file", path);
    if (found == 0 && S_ISREG(status.st_mode)) {
        if (is_among_inputs(inputs_, status)) {
            fail("{} is also an input; choose another name for the output",
                 inherited == STDOUT_FILENO ? "standard output" : path);
        }
        if (!overwrite_ && !inherited) OutputFile::refuse_existing(path);
    }
    if (writes_to(path)) fail<UsageError>("two outputs are named {}; give each its own name", path);
    return *wanted_.emplace_back(&files_.emplace_back(path, stop_));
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
    const fs::path named(path);
    fs::path folder;
    for (const fs::path& part : follow_links(named.has_filename() ? named : named.parent_path())) {
        folder /= part;
        TemporaryPaths temporary;
        if (fs::create_directory(folder, error)) temporary.add(new_folders_.emplace_back(folder));
        if (error) {
            fail("cannot make the folder {}: {}; choose a place that you can write to", path,
                 error.message());
        }
    }
}

void OutputSet::remove_on_commit(const std::string& path) {
    struct stat status {};
    if (overwrite_ && stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
        !is_among_inputs(inputs_, status))
        outdated_.push_back(path);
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

void OutputSet::shorten_pipes() {
    constexpr int short_pipe_bytes = 32 << 10;
    for (const OutputFile& file : files_) fcntl(file.descriptor(), F_SETPIPE_SZ, short_pipe_bytes);
}

void OutputSet::commit() {
    std::erase_if(outdated_, [&](const std::string& path) { return writes_to(path); });
    for (OutputFile* file : wanted_) file->finish();
    TemporaryPaths temporary;
    FolderChange change;
    try {
        for (const std::string& path : outdated_) {
            if (const int error = change.remove(path); error != 0 && error != ENOENT) {
                fail("cannot remove {} of an earlier run: {}; remove it, or write elsewhere", path,
                     errno_text(error));
            }
        }
        for (OutputFile* file : wanted_) {
            if (file->staged_.empty()) continue;
            if (const int error = change.publish(file->staged_, file->target_, overwrite_))
                file->refuse(error);
            temporary.keep(file->staged_);
            file->staged_.clear();
        }
    } catch (const Error& error) {
        fail("{}{}", error.what(), change.undo());
    }
    change.confirm();
    for (; !new_folders_.empty(); new_folders_.pop_back()) temporary.keep(new_folders_.back());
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
