// A short stream for the tests of `paneldrive send`, and their checks.
#pragma once

#include "output/usb/fake_libusb.hpp"
#include "support/dots_stream.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {

/// The board's strap names the acx306ak, unless the script changes that.
inline Outcome on_fake_usb(const std::string& script) {
    return shell(with_fake_usb + "export FAKE_USB_STRAP=acx306ak\n" + script);
}

/// Four fields of an acx306ak in PAL, which last 80 ms and need 6.1 MB a second.
struct StreamToSend {
    StreamToSend() {
        must("paneldrive pattern moving-bar -p acx306ak -m pal --rig ice40 --fields 4 -o s.dots");
        bytes = read_file("s.dots");
        packets = packets_of(bytes);
        opening = bytes.substr(0, packets[1].end);
        rows = bytes.substr(opening.size(), packets.back().start - opening.size());
        first_pair = rows.substr(0, rows.size() / 2);
    }

    /// The same stream with more keys in its description.
    [[nodiscard]] std::string described_with(const std::string& keys) const {
        std::vector<PacketInStream> changed = packets;
        changed[0].payload.insert(changed[0].payload.rfind('}'), "," + keys);
        return stream_of(changed);
    }

    std::string bytes;
    std::vector<PacketInStream> packets;
    std::string opening;
    std::string rows;
    std::string first_pair;
};

/// Does not print the bytes if they differ.
inline bool chip_took(const std::string& bytes) {
    return read_file("usb.bytes") == bytes;
}

inline void check_ends(const Outcome& outcome, int status, std::initializer_list<std::string_view> parts) {
    CHECK_MESSAGE(outcome.status == status, outcome.err);
    check_says(outcome.err, parts);
    CHECK(has(outcome.err, " sent ") == (status == 0));
}

/// A command that writes the first `count` bytes of s.dots, and then waits until the chip has taken them.
inline std::string stall_after(std::size_t count) {
    return fmt::format(
        "head -c {0} s.dots; timeout 60 sh -c 'until cmp -s -n {0} s.dots usb.bytes; do sleep 0.05; done'",
        count);
}

}  // namespace paneldrive::test
