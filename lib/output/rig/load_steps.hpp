// Fills in a rig's steps for loading its files into its instruments. docs/rigs.md lists the placeholders.
#pragma once

#include <span>

#include "output/rig/rig.hpp"

namespace paneldrive {

/// One instrument's part of a stream.
struct FileToLoad {
    const Instrument* instrument = nullptr;
    const Layout* layout = nullptr;
    std::string path;
    std::string format;
    bool is_named_pipe = false;
    std::int64_t rate_hz = 0;
    std::int64_t samples = 0;  ///< not used for a named pipe
    bool loops = true;         ///< false for a stream that is unsafe in a loop
};

/// Lines for bash, each with its line end. Empty if a named pipe is among `files` and the steps need a file.
/// They play a stream once if it must not loop. Where they cannot, they say so and are all comments.
std::string load_steps(const Rig& rig, std::span<const FileToLoad> files);

/// The names between braces in `steps`, apart from the shell's own ${NAME}.
Words placeholders_in(std::string_view steps);
/// The placeholders that an instrument's steps may use.
Words instrument_placeholders();

/// A path as one word for bash, on one line of ASCII, that no program takes for an option.
std::string quote_path_for_shell(const std::string& path);

/// Where a file or a folder under `samples`, such as "loaders", is on this machine. If the program has none
/// near it, this is where an installation would put it.
std::string sample_path(const std::string& name);

}  // namespace paneldrive
