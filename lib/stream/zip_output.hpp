#pragma once

#include "base/output_file.hpp"

namespace paneldrive {

/// Writes a zip of stored members one after another, with zip64 records where the size needs them.
/// libzip cannot do this: it asks for every member's data only when the archive is closed.
class ZipOutput {
public:
    explicit ZipOutput(OutputFile& file) : file_(&file) {}

    /// A member is smaller than 4 GiB.
    void add(const std::string& name, std::span<const std::byte> data);
    void finish();
    [[nodiscard]] std::int64_t members() const { return members_; }

private:
    OutputFile* file_;
    std::string directory_;
    std::int64_t offset_ = 0;
    std::int64_t members_ = 0;
};

}  // namespace paneldrive
