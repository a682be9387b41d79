// Tells from a file's first bytes and its name which format it has, and names the formats that are not read.
#pragma once

#include <string>
#include <string_view>

#include "core/io/input_file.hpp"

namespace paneldrive {

enum class FileFamily {
    unknown,  ///< text and raw samples have no signature
    dots,
    wav,  ///< or RF64
    zip,  ///< such as a sigrok session
    sound,
    sound_or_video,
    video,  ///< or a picture
    other,
};

struct FileKind {
    FileFamily family = FileFamily::unknown;
    std::string_view what;    ///< such as "a FLAC file"
    std::string_view remedy;  ///< for a command that reads pins; "" if that should try the file all the same
};

/// How much of a file's start sniff() needs.
constexpr std::size_t sniffed_bytes = 512;

/// If the format is `stated` by the user, neither the extension of `path` counts, nor a signature that raw
/// samples could start with.
FileKind sniff(std::string_view head, const std::string& path, bool stated);
/// Throws if `kind` has a remedy.
void refuse_foreign(const std::string& name, const FileKind& kind);
/// A zip archive is read by its name and from its end. Throws if that cannot be done.
void refuse_unless_plain_zip(const InputFile& file);

/// UTF-16 counts only with a byte-order mark, because 16-bit samples can look like it.
bool starts_as_text(std::string_view head);

/// With its dot.
std::string lower_extension(const std::string& path);
/// "dump.vcd" for "dump.vcd.gz".
std::string without_gzip_extension(const std::string& path);

}  // namespace paneldrive
