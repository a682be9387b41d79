#include "rig/sample_path.hpp"

#include <filesystem>

namespace paneldrive {

std::string sample_path(const std::string& name) {
    namespace fs = std::filesystem;
    std::error_code error;
    const fs::path program_folder = fs::read_symlink("/proc/self/exe", error).parent_path();
    for (const fs::path& above_samples :
         {program_folder / PANELDRIVE_DOCS_FROM_PROGRAM, fs::path(PANELDRIVE_SOURCE_DIR)}) {
        const fs::path path = fs::canonical(above_samples / "samples" / name, error);
        if (!error) return path.string();
    }
    return PANELDRIVE_INSTALLED_DOCS "/samples/" + name;
}

}  // namespace paneldrive
