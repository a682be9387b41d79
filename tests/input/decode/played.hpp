// What a source gives from start to end, for tests that need no stream.
#pragma once

#include "input/frame/video_source.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {

/// Whether the first pixel of a picture in 8-bit luma and chroma is black, grey or white.
inline std::string shade_of(const Picture& picture) {
    const int luma = picture.planes[0].data[0];
    return luma < 60 ? "black" : luma < 190 ? "grey" : "white";
}

struct Played {
    explicit Played(const SourceOptions& options) {
        const MessageHandler notice = [this](const std::string& text) { notices += text + "\n"; };
        const MessageHandler warning = [this](const std::string& text) { warnings += text + "\n"; };
        const auto source = open_video_source(options, {notice, warning});
        facts = source->facts();
        std::vector<std::pair<std::string, int>> runs;
        while (const auto timed = source->next()) {
            const std::string shade = shade_of(timed->picture);
            if (runs.empty() || runs.back().first != shade) runs.emplace_back(shade, 0);
            ++runs.back().second;
            seconds = timed->end_s;
        }
        for (const auto& [shade, count] : runs)
            pictures += fmt::format("{}{} {}", pictures.empty() ? "" : ", ", count, shade);
    }

    SourceFacts facts;
    std::string pictures;  ///< such as "10 black, 5 white"
    double seconds = 0;
    std::string notices;
    std::string warnings;
};

/// An input of ffmpeg with `count` pictures at 25 a second.
inline std::string flat_video(const std::string& colour, int count, const std::string& size = "64x48") {
    return fmt::format("-f lavfi -i color={}:s={}:r=25,trim=end_frame={} ", colour, size, count);
}

}  // namespace paneldrive::test
