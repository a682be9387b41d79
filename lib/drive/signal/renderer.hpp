// Turns a field's dots into records.
#pragma once

#include <span>
#include <vector>

#include "core/record/quantiser.hpp"
#include "drive/signal/field_encoder.hpp"
#include "drive/signal/line_templates.hpp"
#include "drive/signal/shuffle_kernel.hpp"

namespace paneldrive {

/// Makes the records of one stream: it copies each line's template and writes the row's dots into it.
class Renderer {
public:
    explicit Renderer(const SignalDesign& signal);

    /// `records` must have room for `count` lines.
    void render(const DotField& dots, std::size_t parity, std::size_t first_line, std::size_t count,
                std::byte* records);

    [[nodiscard]] const std::vector<Line>& lines(std::size_t parity) const { return lines_.at(parity); }
    [[nodiscard]] std::size_t line_bytes() const { return line_bytes_; }

    struct VideoChannel {
        std::size_t index = 0;  ///< among the layout's analog channels
        Quantiser quantiser;
        std::size_t plane = 0;
        std::size_t word_bytes = 0;
        std::size_t first_code_byte = 0;  ///< where encode_row() puts its codes
        std::size_t first_byte = 0;       ///< in an early line, of the first word that shows the picture
        std::vector<std::uint16_t> point_of_sample;  ///< from there on; one past the last point is black

        /// Makes the word at the start of `target` show a point, and keep its logic bits.
        void show_point(std::size_t point, std::span<kernels::ByteOrigin> target) const;
    };

    [[nodiscard]] const LineTemplates& templates() const { return templates_; }
    [[nodiscard]] const std::vector<VideoChannel>& video_channels() const { return channels_; }
    [[nodiscard]] std::size_t black_point() const { return black_point_; }
    /// The codes of a line's row on every video channel, as a source for kernels::shuffle().
    const std::uint8_t* encode_row(const DotField& dots, const Line& line);

private:
    void place_codes();
    void plan_picture();

    LineTemplates templates_;
    std::array<std::vector<Line>, 2> lines_;
    std::size_t record_bytes_;
    std::size_t line_bytes_;
    float black_volts_;
    std::vector<VideoChannel> channels_;
    std::size_t black_point_;
    std::vector<std::size_t> encoded_channels_;  ///< the others share the codes of one of these
    std::vector<std::uint8_t> codes_;
    std::size_t first_picture_byte_ = 0;  ///< of an early line
    kernels::ShufflePlan picture_;        ///< from the codes to the bytes from there on
};

/// For how many samples Phase::strobe shows each group.
std::int64_t strobe_samples(const LinePlan& line);

}  // namespace paneldrive
