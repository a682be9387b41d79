// OutputSet, which is declared in output_file.hpp.

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/quantity.hpp"
#include "core/io/folder_change.hpp"
#include "core/io/output_file.hpp"
#include "core/io/temporary_paths.hpp"

namespace paneldrive {
namespace fs = std::filesystem;
namespace {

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
        std::error_code error;
        return file->is_file() && file->target_.filename() == end.filename() &&
               fs::equivalent(folder_of(file->target_), folder_of(end), error);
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
        publish(change, temporary);
    } catch (const Error& error) {
        fail("{}{}", error.what(), change.undo());
    }
    change.confirm();
    for (; !new_folders_.empty(); new_folders_.pop_back()) temporary.keep(new_folders_.back());
}

void OutputSet::publish(FolderChange& change, TemporaryPaths& temporary) {
    for (const std::string& path : outdated_) {
        if (const int error = change.remove(path); error != 0 && error != ENOENT) {
            fail("cannot remove {} of an earlier run: {}; remove it, or write elsewhere", path,
                 errno_text(error));
        }
    }
    for (OutputFile* file : wanted_) {
        if (file->staged_.empty()) continue;
        if (const int error = change.publish(file->staged_, file->target_, overwrite_)) file->refuse(error);
        temporary.keep(file->staged_);
        file->staged_.clear();
    }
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
