// What the name of an output leads to: a file, a pipe, a terminal, or a descriptor that is already open.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace paneldrive {

enum class Destination {
    file,        ///< a regular file, or nothing yet
    redirected,  ///< an open descriptor, such as standard output, that the shell has sent to a regular file
    pipe,        ///< a pipe, a socket or a device
    terminal,    ///< where a person reads; a serial port that leads to a player is a device
};

Destination destination_of(const std::string& path);

/// The descriptor of this process that "-", /dev/stdout, /dev/fd/N or a link to one of them stands for.
std::optional<int> descriptor_named(const std::string& path);

/// The end of a chain of symbolic links, whether or not anything exists there.
std::filesystem::path follow_links(std::filesystem::path path);

/// "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& path);

/// These two are false where the system cannot tell.
bool file_exists(const std::filesystem::path& path);
bool is_same_file(const std::filesystem::path& one, const std::filesystem::path& other);

}  // namespace paneldrive
