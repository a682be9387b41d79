// The functions of paneldrive/paneldrive.hpp. They run the same code as the command line does.

#include "command/convert.hpp"
#include "command/pattern.hpp"
#include "job/setup/callbacks.hpp"
#include "job/setup/read_job.hpp"

namespace paneldrive {

Summary convert(const std::string& input, const StreamOptions& options, const Callbacks& callbacks) {
    return convert_input(input, read_job(options, messages_of(callbacks)), callbacks);
}

Summary pattern(const std::string& name, const StreamOptions& options, const Callbacks& callbacks) {
    const Pattern& chosen = find_pattern(name);
    return write_pattern(chosen, read_job(options, messages_of(callbacks)), callbacks);
}

std::string version() {
    return PANELDRIVE_VERSION;
}

}  // namespace paneldrive
