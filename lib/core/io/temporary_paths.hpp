// The hidden files and new folders of unfinished outputs, listed so that a fatal signal can remove them.
#pragma once

#include <filesystem>
#include <mutex>

namespace paneldrive {

/// Access to the process's one list. While this lives, other threads wait for it, and
/// remove_temporary_paths_and_end() is put off, so that a change on the disk and in the list is one step.
class TemporaryPaths {
public:
    TemporaryPaths();
    TemporaryPaths(const TemporaryPaths&) = delete;
    TemporaryPaths& operator=(const TemporaryPaths&) = delete;
    ~TemporaryPaths();

    void add(const std::filesystem::path& path);
    /// Takes the path off the list, and leaves it on the disk.
    void keep(const std::filesystem::path& path);
    /// Takes the path off the list and the disk. A folder stays unless it is empty.
    void remove(const std::filesystem::path& path);

    struct List;

private:
    List* list_;
    std::lock_guard<std::mutex> lock_;
};

/// A signal handler. It removes every listed path, and then lets the signal end the process.
void remove_temporary_paths_and_end(int signal_number);

/// A hidden name in the folder of `path`, different at every call.
std::filesystem::path hidden_name_beside(const std::filesystem::path& path);

}  // namespace paneldrive
