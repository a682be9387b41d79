// Finds the player's USB chip, an FT232H, and opens it in synchronous FIFO mode through libftdi.
#pragma once

#include <memory>
#include <string>

#include "paneldrive/error.hpp"

struct ftdi_context;

namespace paneldrive {

/// The fault is in the player or in its connection, and not in the stream.
class UsbError : public Error {
public:
    using Error::Error;
};

/// Closing leaves the chip in FIFO mode, so that the board can still take the bytes that the chip holds.
class Ft232hDevice {
public:
    /// `wanted` is a USB port such as "1-4.2", a serial number, or "" for the only chip there is.
    /// Throws an Error with the cause and the remedy.
    explicit Ft232hDevice(const std::string& wanted);

    /// "the FT232H at USB port 1-4.2"
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] ftdi_context* context() const { return context_.get(); }

    /// What the board has written since the last call. Waits for about 2 ms.
    [[nodiscard]] std::string read() const;

    /// Throws the UsbError for a call that has failed. Its text depends on whether the chip still answers.
    [[noreturn]] void fail_connection() const;

private:
    std::unique_ptr<ftdi_context, void (*)(ftdi_context*)> context_;
    std::string name_;
};

}  // namespace paneldrive
