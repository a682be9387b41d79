// Keeps a card on the FPGA player while its question is open.
#pragma once

#include <atomic>
#include <future>

#include "command/send.hpp"

namespace paneldrive {

class LoopedCard {
public:
    /// Returns once the player has begun to take the stream. Throws if it cannot.
    LoopedCard(const std::string& stream, const std::string& device, const Caller& caller);
    LoopedCard(const LoopedCard&) = delete;
    LoopedCard& operator=(const LoopedCard&) = delete;
    ~LoopedCard() { stops_ = true; }

    /// After a fault or Ctrl-C.
    [[nodiscard]] bool has_ended() const;
    /// Stops after a whole pair of fields, and throws any fault of the player.
    void finish();

private:
    std::atomic<bool> has_begun_ = false;
    std::atomic<bool> stops_ = false;
    std::future<void> playing_;  ///< last, so that it is waited for while the others still exist
};

}  // namespace paneldrive
