// The functions of paneldrive/paneldrive.hpp. They run the same code as the command line does.

#include "command/check.hpp"
#include "command/convert.hpp"
#include "command/pattern.hpp"
#include "job/setup/read_job.hpp"

namespace paneldrive {
namespace {

Caller caller_of(const Callbacks& callbacks) {
    Caller caller{.progress = callbacks.progress};
    if (callbacks.notice) caller.notice = callbacks.notice;
    if (callbacks.warning) caller.warning = callbacks.warning;
    if (callbacks.should_stop) caller.should_stop = callbacks.should_stop;
    return caller;
}

}  // namespace

Summary convert(const std::string& input, const StreamOptions& options, const Callbacks& callbacks) {
    const Caller caller = caller_of(callbacks);
    return convert_input(input, read_job(options, caller), caller);
}

Summary pattern(const std::string& name, const StreamOptions& options, const Callbacks& callbacks) {
    const Pattern& chosen = find_pattern(name);
    const Caller caller = caller_of(callbacks);
    return write_pattern(chosen, read_job(options, caller), caller);
}

CheckResult check(const std::string& stream, const ReadOptions& options, const Callbacks& callbacks) {
    return check_stream(stream, options, caller_of(callbacks));
}

std::string version() {
    return PANELDRIVE_VERSION;
}

}  // namespace paneldrive
