// Outputs that appear under their names only when they are whole.
#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/caller.hpp"
#include "core/io/destination.hpp"

namespace paneldrive {

/// Like dup(), but it never gives the number of a closed standard input, output or error.
int duplicate_descriptor(int descriptor);

/// Like open(), but it never gives 0, 1 or 2, where a program that has closed one of those would print into
/// the file.
int open_output(const std::filesystem::path& path, int flags);

/// Opens a named pipe for writes that do not wait. Returns -1 while it has no reader.
int open_pipe_if_read(const std::string& path);
/// Throws if `stop` says so; else waits a moment, since nothing signals that a reader has come.
void wait_for_pipe_reader(const StopCheck& stop);

/// A file that has no name until its OutputSet is committed, or a pipe that is written as it comes.
class OutputFile {
public:
    /// Waits for the reader of a named pipe, and throws if `stop` says so first.
    explicit OutputFile(std::string path, const StopCheck& stop = never_stop);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    /// Throws PipeClosed when the reader has gone.
    void write(std::span<const std::byte> bytes);
    void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
    /// Closes it, and throws if that shows a failed write. OutputSet::commit() does this for its files.
    void finish();

    /// Whether it is a file of our own, which can be sought in.
    [[nodiscard]] bool is_file() const { return !target_.empty(); }
    [[nodiscard]] int descriptor() const { return descriptor_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    /// Bytes in a file; for a pipe, those that went through write().
    [[nodiscard]] std::int64_t size_bytes() const;
    /// Throws the Error for a failed write.
    [[noreturn]] void refuse(int error_number) const;

private:
    friend class OutputSet;
    [[noreturn]] static void refuse_existing(const std::string& name);
    void open_unnamed();
    /// Gives it a hidden name, and the permissions of the file that it will replace.
    void stage();

    std::string name_;
    std::filesystem::path target_;
    std::filesystem::path staged_;  ///< the hidden name that it has, if any
    int descriptor_ = -1;
    std::int64_t written_bytes_ = 0;
};

/// The files of one result. They get their names together in commit(); until then, and after any
/// failure, the folder holds what it held before.
class OutputSet {
public:
    /// No output may be one of `inputs`.
    explicit OutputSet(bool overwrite, std::vector<std::string> inputs = {}, StopCheck stop = never_stop);
    OutputSet(const OutputSet&) = delete;
    OutputSet& operator=(const OutputSet&) = delete;
    ~OutputSet();

    OutputFile& add(const std::string& path);
    /// Starts `file` again as a new, empty one. The old contents stay readable until commit().
    OutputFile& replace(OutputFile& file);
    /// Makes the folder if it is missing, and removes it again if nothing is committed.
    void add_folder(const std::string& path);
    /// Names a file of an earlier run that the new files outdate. It is removed only if the set may
    /// overwrite, and never if it is an input or one of the new files.
    void remove_on_commit(const std::string& path);
    /// Refuses if the first file's disk has no room for this much more.
    void require_room(double bytes) const;
    /// Lets little wait in the pipes among the files, so that their readers get fresh bytes.
    void shorten_pipes();
    void commit();

    [[nodiscard]] std::int64_t size_bytes() const;

private:
    [[nodiscard]] bool writes_to(const std::string& path) const;

    bool overwrite_;
    std::vector<std::string> inputs_;
    StopCheck stop_;
    std::deque<OutputFile> files_;
    std::vector<OutputFile*> wanted_;
    std::vector<std::string> outdated_;
    std::vector<std::filesystem::path> new_folders_;
};

/// Writes one small file whole or not at all.
void write_whole_file(const std::string& path, std::string_view text, bool overwrite);

}  // namespace paneldrive
