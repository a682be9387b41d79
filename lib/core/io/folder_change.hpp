// Gives several files their names, and removes others, as one change that is undone if any step fails.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace paneldrive {

/// The steps return 0 or the number of the error. Every run of steps ends with confirm() or undo().
class FolderChange {
public:
    /// Renames `from` to `target`. A file that is there gives EEXIST, unless `overwrite` is set.
    [[nodiscard]] int publish(const std::filesystem::path& from, const std::filesystem::path& target,
                              bool overwrite);
    [[nodiscard]] int remove(const std::filesystem::path& target);

    /// Deletes the files that were replaced or removed.
    void confirm();
    /// Brings them back, and deletes the new ones. Returns "", or words for a message on what it could not.
    [[nodiscard]] std::string undo();

private:
    struct Step {
        std::filesystem::path target;
        std::filesystem::path old_file;  ///< the hidden name of what was at the target, if anything was
    };

    int create(const std::filesystem::path& from, const std::filesystem::path& target);
    int replace(const std::filesystem::path& from, const std::filesystem::path& target);

    std::vector<Step> steps_;
};

}  // namespace paneldrive
