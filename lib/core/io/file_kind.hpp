// Tells from a file's first bytes and its name which format it has, and names the formats that are not read.
#pragma once

#include <string>
#include <string_view>

#include "core/io/input_file.hpp"
#include "core/record/layout.hpp"

namespace paneldrive {

/// "dump.vcd" for "dump.vcd.gz".
std::string without_gzip_extension(const std::string& path);

/// The name of the format to read `file` as. `expected` is the format that its extension suggests, or "". If
/// that is `stated` by -f or a description, a file of another format is refused. So is any format that we
/// cannot read.
std::string_view identify_format(InputFile& file, const std::string& path, std::string_view expected,
                                 bool stated);

/// Raw samples have no signature. This throws if the bits that `layout` does not use keep changing.
void refuse_unless_raw(InputFile& file, const Layout& layout);

}  // namespace paneldrive
