#include "job/setup/open_source.hpp"

#include "input/frame/video_source.hpp"
#include "input/sampled/sampled_source.hpp"

namespace paneldrive {

std::unique_ptr<Source> open_source(const SourceOptions& options, const Caller& caller) {
    if (const auto sampled = read_sampled_options(options))
        return open_sampled_source(options, *sampled, caller);
    return open_video_source(options, caller);
}

}  // namespace paneldrive
