#include "output/dots/dots_packets.hpp"

#include <libdeflate.h>

#include "core/base/error.hpp"
#include "core/base/little_endian.hpp"

namespace paneldrive {
namespace {

constexpr int dots_format_version = 1;
constexpr std::size_t kind_offset = dots_mark.size() + 1;
constexpr std::size_t length_bytes = 3;
constexpr std::size_t payload_offset = kind_offset + 1 + length_bytes;
constexpr std::size_t checksum_bytes = 4;
constexpr std::size_t dots_packet_overhead_bytes = payload_offset + checksum_bytes;

/// `packet` is without its checksum.
std::uint32_t checksum_of(std::string_view packet, std::uint32_t timing_checksum) {
    packet.remove_prefix(kind_offset);
    return libdeflate_crc32(0, packet.data(), packet.size()) ^ timing_checksum;
}

/// Of the packet that starts `bytes`, which may be too short to tell.
std::size_t packet_size(std::string_view bytes) {
    return dots_packet_overhead_bytes +
           (bytes.size() < payload_offset ? 0
                                          : from_little_endian(bytes.substr(kind_offset + 1, length_bytes)));
}

std::uint32_t stored_checksum(std::string_view packet) {
    return static_cast<std::uint32_t>(from_little_endian(packet.substr(packet.size() - checksum_bytes)));
}

}  // namespace

std::uint32_t append_dots_packet(std::string& bytes, DotsKind kind, std::string_view payload,
                                 std::uint32_t timing_checksum) {
    if (payload.size() >> (8 * length_bytes) != 0)
        fail("the dots format cannot hold a packet of {} bytes; use -f raw", payload.size());
    const std::size_t start = bytes.size();
    bytes += dots_mark;
    bytes += little_endian(
        {{dots_format_version, 1}, {static_cast<char>(kind), 1}, {payload.size(), length_bytes}});
    bytes += payload;
    const std::uint32_t checksum = checksum_of(std::string_view(bytes).substr(start), timing_checksum);
    bytes += little_endian({{checksum, checksum_bytes}});
    return checksum;
}

std::string dots_command_packet(DotsKind kind, std::uint8_t number) {
    std::string packet;
    append_dots_packet(packet, kind, little_endian({{number, 4}}), 0);
    return packet;
}

std::int64_t dots_pair_bytes(const DotsTiming& timing) {
    return timing.rows() * static_cast<std::int64_t>(dots_packet_overhead_bytes + dots_line_number_bytes +
                                                     timing.row_bytes());
}

DotsInput::DotsInput(InputFile file) : file_(std::move(file)) {
    description_ = read_opening_packet(DotsKind::description);
    const std::string_view timing = read_opening_packet(DotsKind::timing);
    timing_checksum_ = stored_checksum(packet_);
    try {
        timing_ = parse_dots_timing(timing);
    } catch (const Error& error) {
        refuse(error.what());
    }
    for (std::size_t line = 0; line < timing_.lines.size(); ++line) {
        if (timing_.lines[line].has_row) row_lines_.push_back(line);
    }
    pair_samples_ = timing_.pair_samples();
}

void DotsInput::refuse(std::string_view fault) const {
    fail("{} is damaged at byte {}, after {} good fields: {}; make or copy it again", name(), packet_offset_,
         fields_, fault);
}

void DotsInput::read_bytes(std::size_t count) {
    const std::size_t held = packet_.size();
    packet_.resize(held + count);
    packet_.resize(held + file_.read(std::as_writable_bytes(std::span(packet_).subspan(held))));
    require_mark();
    if (packet_.size() == held + count) return;
    fail("{} is cut off at byte {}, after {} good fields; make or copy it again", name(),
         packet_offset_ + std::ssize(packet_), fields_);
}

/// Judges as much of the mark as has been read.
void DotsInput::require_mark() const {
    const bool marked = dots_mark.starts_with(std::string_view(packet_).substr(0, dots_mark.size()));
    const int version = packet_.size() < kind_offset ? dots_format_version
                                                     : static_cast<unsigned char>(packet_[dots_mark.size()]);
    if (packet_offset_ == 0 && !marked) fail("{} is not a dots stream; make one with -f dots", name());
    if (packet_offset_ == 0 && version > dots_format_version) {
        fail("{} has version {} of the dots format, but this program reads version {}; upgrade paneldrive",
             name(), version, dots_format_version);
    }
    if (!marked || version != dots_format_version) refuse("no packet starts there");
}

DotsPacket DotsInput::read_packet() {
    packet_offset_ += std::ssize(packet_);
    packet_.clear();
    read_bytes(payload_offset);
    read_bytes(packet_size(packet_) - payload_offset);
    const std::string_view summed = std::string_view(packet_).substr(0, packet_.size() - checksum_bytes);
    if (checksum_of(summed, timing_checksum_) != stored_checksum(packet_))
        refuse("a packet's checksum is wrong");
    return {.kind = static_cast<DotsKind>(packet_[kind_offset]),
            .bytes = packet_,
            .payload = summed.substr(payload_offset)};
}

std::string_view DotsInput::read_opening_packet(DotsKind kind) {
    const DotsPacket packet = read_packet();
    if (packet.kind != kind) refuse("it does not start with its description and its timing");
    opening_bytes_ += packet.bytes;
    return packet.payload;
}

/// Returns whether the row ends a pair of fields.
bool DotsInput::accept_row(std::string_view payload) {
    if (payload.size() != dots_line_number_bytes + timing_.row_bytes()) refuse("a row has the wrong length");
    if (from_little_endian(payload.substr(0, dots_line_number_bytes)) != row_lines_[next_row_])
        refuse(fmt::format("the row of line {} is missing", row_lines_[next_row_]));
    next_row_ = (next_row_ + 1) % row_lines_.size();
    if (next_row_ != 0) return false;
    fields_ += 2;
    samples_ += pair_samples_;
    return true;
}

void DotsInput::accept_hold(std::string_view payload) {
    const std::uint64_t samples = payload.size() == 4 ? from_little_endian(payload) : 0;
    if (next_row_ != 0 || fields_ == 0 || samples == 0 || samples > static_cast<std::uint64_t>(pair_samples_))
        refuse("a hold packet is in the wrong place, or has an impossible length");
    samples_ += samples;
}

void DotsInput::accept_end(std::string_view payload) {
    if (next_row_ != 0 || payload != little_endian({{fields_, 8}, {samples_, 8}}))
        refuse("the counts in its end packet differ from the fields and samples before it");
    if (!file_.peek(1).empty()) refuse("more bytes follow its end");
    ended_ = true;
}

std::optional<DotsPacket> DotsInput::next() {
    if (ended_) return std::nullopt;
    DotsPacket packet = read_packet();
    switch (packet.kind) {
        case DotsKind::row: packet.ends_pair = accept_row(packet.payload); break;
        case DotsKind::hold: accept_hold(packet.payload); break;
        case DotsKind::end: accept_end(packet.payload); break;
        default: refuse("a packet is of a kind that cannot come there");
    }
    return packet;
}

std::string peek_dots_description(InputFile& file) {
    const std::size_t first_size = packet_size(file.peek(payload_offset));
    const std::string_view first_and_head = file.peek(first_size + payload_offset);
    const std::size_t second_size =
        packet_size(first_and_head.substr(std::min(first_size, first_and_head.size())));
    return DotsInput(InputFile(file.name(), std::string(file.peek(first_size + second_size)))).description();
}

}  // namespace paneldrive
