// The packets of a dots stream: how one is written, and a reader that verifies each of them and their order.
#pragma once

#include <optional>

#include "core/io/input_file.hpp"
#include "output/dots/dots_timing.hpp"

namespace paneldrive {

/// Every packet starts with this, and then the version in one byte.
constexpr std::string_view dots_mark =
    "\x89"
    "DOTS\n\x1A";
/// The bytes of a row's payload that come before its codes.
constexpr std::size_t dots_line_number_bytes = 2;

enum class DotsKind : char {
    description = 'D',
    timing = 'T',
    row = 'R',
    hold = 'H',
    end = 'E',
    // Commands for the FPGA player, which no file holds.
    question = 'Q',
    off = 'O',
};

/// Appends a packet to `bytes`, and returns its checksum. `timing_checksum` is that of the stream's timing
/// packet, or 0 up to and with that packet.
std::uint32_t append_dots_packet(std::string& bytes, DotsKind kind, std::string_view payload,
                                 std::uint32_t timing_checksum);

std::string dots_command_packet(DotsKind kind, std::uint8_t number = 0);

/// Of the row packets of a pair of fields.
std::int64_t dots_pair_bytes(const DotsTiming& timing);

/// Its views last until the next packet is read.
struct DotsPacket {
    DotsKind kind = DotsKind::end;
    std::string_view bytes;  ///< all of it, as it is in the stream
    std::string_view payload;
    bool ends_pair = false;  ///< it is the last row of a pair of fields, so a stream may stop here without DC
};

/// Every function throws an Error for a stream that is cut off, damaged, of a later version, or not a dots
/// stream.
class DotsInput {
public:
    /// Reads the description and the timing.
    explicit DotsInput(InputFile file);

    /// The next row, hold or end packet. Empty after the end packet.
    std::optional<DotsPacket> next();

    [[nodiscard]] const std::string& name() const { return file_.name(); }
    /// As JSON.
    [[nodiscard]] const std::string& description() const { return description_; }
    [[nodiscard]] const DotsTiming& timing() const { return timing_; }
    /// The description and timing packets, as they are in the stream.
    [[nodiscard]] const std::string& opening_bytes() const { return opening_bytes_; }

    /// Throws the Error for a damaged stream.
    [[noreturn]] void refuse(std::string_view fault) const;

private:
    DotsPacket read_packet();
    std::string_view read_opening_packet(DotsKind kind);
    void read_bytes(std::size_t count);
    void require_mark() const;
    bool accept_row(std::string_view payload);
    void accept_hold(std::string_view payload);
    void accept_end(std::string_view payload);

    InputFile file_;
    std::string packet_;
    std::int64_t packet_offset_ = 0;
    std::string opening_bytes_;
    std::string description_;
    DotsTiming timing_;
    std::uint32_t timing_checksum_ = 0;
    std::vector<std::size_t> row_lines_;
    std::int64_t pair_samples_ = 0;
    std::size_t next_row_ = 0;
    std::int64_t fields_ = 0;
    std::uint64_t samples_ = 0;
    bool ended_ = false;
};

/// The description at the start of a dots stream, without using up any of `file`. Throws as DotsInput does.
std::string peek_dots_description(InputFile& file);

}  // namespace paneldrive
