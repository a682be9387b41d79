#pragma once

#include <set>

#include "base/messages.hpp"
#include "source/demuxer.hpp"
#include "source/picture.hpp"

namespace paneldrive {

/// How a decoded frame is meant to be shown, with its missing and impossible tags settled.
struct FrameLook {
    bool transposed = false;  ///< then mirrored, in the display's directions
    bool mirror_x = false;
    bool mirror_y = false;
    int hidden_lines = 0;  ///< at the top
    double aspect = 1;
    bool square_pixels = true;
    AVColorSpace matrix = AVCOL_SPC_RGB;
    bool full_range = true;
    AVChromaLocation chroma_location = AVCHROMA_LOC_LEFT;
    Transfer transfer;
    Primaries primaries = bt709_primaries;
    bool wide_gamut = false;
};

/// Reads the tags of one input's frames, and says each finding once.
class LookReader {
public:
    LookReader(const Demuxer& demuxer, Messages messages)
        : demuxer_(&demuxer), messages_(std::move(messages)) {}
    FrameLook read(const AVFrame& frame);

private:
    void read_shape(const AVFrame& frame, FrameLook& look);
    void read_colour(const AVFrame& frame, FrameLook& look);
    void say_once(const Say& say, const std::string& text);

    const Demuxer* demuxer_;
    Messages messages_;
    std::set<std::string> said_;
    std::optional<AVRational> first_aspect_;
};

}  // namespace paneldrive
