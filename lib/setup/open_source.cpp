#include "setup/open_source.hpp"

#include "analog/signal_source.hpp"
#include "frame/video_source.hpp"

namespace paneldrive {

std::unique_ptr<Source> open_source(const SourceOptions& options, const Messages& messages) {
    if (const auto signal = read_signal_options(options))
        return open_signal_source(options, *signal, messages);
    return open_video_source(options, messages);
}

}  // namespace paneldrive
