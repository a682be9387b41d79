// Finds the folder samples, for messages and steps that name its files.

#include <filesystem>

#include "output/rig/load_steps.hpp"

namespace paneldrive {

std::string sample_path(const std::string& name) {
    namespace fs = std::filesystem;
    std::error_code error;
    const fs::path program_folder = fs::read_symlink("/proc/self/exe", error).parent_path();
    // A build folder has a link to the samples beside the program.
    for (const fs::path& above_samples : {program_folder / PANELDRIVE_DOCS_FROM_PROGRAM, program_folder}) {
        const fs::path path = fs::canonical(above_samples / "samples" / name, error);
        if (!error) return path.string();
    }
    return PANELDRIVE_INSTALLED_DOCS "/samples/" + name;
}

}  // namespace paneldrive
