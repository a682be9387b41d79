// The words of a value change dump, and the declarations at its top.
#pragma once

#include <optional>
#include <vector>

#include "core/io/text_reader.hpp"
#include "core/record/channel_map.hpp"

namespace paneldrive {

class VcdTokens {
public:
    explicit VcdTokens(InputFile file) : text_(std::move(file)) {}

    /// Empty at the end. Valid until the next call.
    std::string_view next();
    /// Makes next() return its last token again.
    void put_back() { rest_ = from_last_token_; }
    /// Whether the file ends with the last token, which may therefore be cut short.
    [[nodiscard]] bool at_open_end() const { return text_.line_is_open() && rest_.empty(); }
    /// The tokens up to the next $end.
    Words rest_of_command();
    [[nodiscard]] const TextReader& text() const { return text_; }

private:
    TextReader text_;
    std::string_view rest_;
    std::string_view from_last_token_;
};

/// A scalar, a real, or one bit of a vector.
struct VcdChannel {
    std::string name;
    std::string identifier;
    std::size_t place = 0;  ///< counted from the rightmost digit of a value
    bool real = false;
    bool range_fits_width = true;
};

struct VcdHeader {
    double tick_hz = 0;             ///< 0 without a $timescale
    std::optional<double> rate_hz;  ///< of the analyzer, where it says so
    bool simulated = false;
    std::vector<VcdChannel> channels;
};

/// Reads up to $enddefinitions or, without that, up to the first time or value.
VcdHeader read_vcd_header(VcdTokens& tokens, const ChannelMap& map);

}  // namespace paneldrive
