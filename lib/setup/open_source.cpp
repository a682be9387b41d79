#include "setup/open_source.hpp"

#include "decode/video_source.hpp"

namespace paneldrive {

std::unique_ptr<Source> open_source(const SourceOptions& options, const Messages& messages) {
    return open_video_source(options, messages);
}

}  // namespace paneldrive
