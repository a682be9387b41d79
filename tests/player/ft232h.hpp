// A model of an FT232H in synchronous 245 FIFO mode, from FTDI's AN_130.
#pragma once

#include <cstdint>
#include <deque>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace paneldrive::test {

class Ft232h {
public:
    static constexpr std::size_t packet_bytes = 512;  ///< of a high-speed bulk endpoint

    /// The levels of the pins just before a rising edge of CLKOUT.
    struct Pins {
        bool rd_n = true;
        bool oe_n = true;
        bool wr_n = true;
        std::uint8_t bus = 0;
    };

    /// Takes one USB packet, unless both halves of the chip's 1 KiB are in use.
    bool receive(std::string_view packet) {
        if (packets_.size() == 2) return false;
        if (!packet.empty()) packets_.emplace_back(packet);
        return true;
    }
    /// Hands over what the board has written.
    std::string transmit() { return std::exchange(written_, {}); }
    /// Forgets what it holds, as a purge or a loss of power does.
    void clear() { *this = {}; }

    [[nodiscard]] bool rxf_n() const { return rxf_n_; }
    /// It rises at times that have nothing to do with the board's writes.
    [[nodiscard]] bool txe_n() const { return written_.size() == 2 * packet_bytes || clocks_ % 37 < 9; }
    [[nodiscard]] bool drives_bus() const { return drives_bus_; }
    /// Wrong on purpose unless the chip has a byte.
    [[nodiscard]] std::uint8_t data() const {
        return rxf_n_ ? 0x24 : static_cast<std::uint8_t>(packets_.front()[used_bytes_]);
    }

    /// A rising edge of CLKOUT. Throws if the pins break the handshake.
    void clock(const Pins& pins) {
        if (!pins.rd_n && (pins.oe_n || !drives_bus_))
            throw std::logic_error("RD# is low before OE# has been low for a clock");
        if (!pins.wr_n && (!pins.oe_n || drives_bus_)) throw std::logic_error("WR# is low with OE#");
        if (drives_bus_ ? pins.bus != data() : !pins.oe_n && pins.bus != 0)
            throw std::logic_error("the board drives the bus while the chip may do so");
        if (!pins.wr_n && !txe_n()) written_ += static_cast<char>(pins.bus);
        drives_bus_ = !pins.oe_n;
        if (!pins.rd_n && !rxf_n_ && ++used_bytes_ == packets_.front().size()) {
            packets_.pop_front();
            used_bytes_ = 0;
            // RXF# may rise at any time. Here it does so after each packet, for 1 to 8 clocks in turn.
            pause_clocks_ = 1 + packets_read_++ % 8;
        }
        rxf_n_ = packets_.empty() || pause_clocks_ > 0;
        if (pause_clocks_ > 0) --pause_clocks_;
        ++clocks_;
    }

private:
    std::deque<std::string> packets_;
    std::size_t used_bytes_ = 0;  ///< of the first packet
    std::size_t packets_read_ = 0;
    std::size_t pause_clocks_ = 0;
    std::size_t clocks_ = 0;
    std::string written_;
    bool rxf_n_ = true;
    bool drives_bus_ = false;
};

}  // namespace paneldrive::test
