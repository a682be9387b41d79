// Turns the lines of composite video into a picture, once it is known where they are.
#pragma once

#include "input/sampled/porch.hpp"
#include "input/sampled/sampled_decoder.hpp"

namespace paneldrive {

struct CompositeLevels {
    bool has_setup = true;
    float code_step = 0;      ///< the least by which two samples differ
    float sync_weakness = 1;  ///< how many times deeper sync would be, if it kept to the standard
    /// Black and white, if the file states them. Otherwise each line's sync tells them.
    std::optional<std::pair<float, float>> stated;
};

/// Where the lines of one field go.
struct FieldRows {
    const AVFrame* picture = nullptr;
    int first = 0;
    int step = 1;

    /// Y, Cb and Cr.
    [[nodiscard]] std::array<std::uint16_t*, 3> codes(int line) const {
        const int y = first + line * step;
        return {row_of<std::uint16_t>(*picture, 0, y), row_of<std::uint16_t>(*picture, 1, y),
                row_of<std::uint16_t>(*picture, 2, y)};
    }
};

class FieldDecoder {
public:
    /// From one field, or from two with the top one first. Sets only the picture, its shape and the
    /// description.
    SampledFrame decode(SampleWindow& samples, std::span<const TelevisionField> fields,
                        const CompositeLevels& levels);

private:
    void decode_field(SampleWindow& samples, const TelevisionField& field,
                      const std::optional<Subcarrier>& carrier, const CompositeLevels& levels,
                      FieldRows rows);

    const ColourSystem* system_ = nullptr;  ///< of the last frame in colour
    int wide_frames_ = 0;                   ///< for which the last WSS still says 16:9
    std::optional<Resampler> resampler_;
    double resampler_step_ = 0;
};

}  // namespace paneldrive
