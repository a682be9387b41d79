// How the library talks to whoever called it, and learns that it is to stop. The library itself prints
// nothing.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "paneldrive/error.hpp"

namespace paneldrive {

/// Receives one sentence for the user.
using MessageHandler = std::function<void(const std::string&)>;
/// Returns true once the run is to end. Any thread may call it.
using StopCheck = std::function<bool()>;

inline bool never_stop() {
    return false;
}

/// The public Callbacks, as the library holds them: only `progress` may be empty.
struct Caller {
    MessageHandler notice = [](const std::string&) {};   ///< what was decided on the user's behalf
    MessageHandler warning = [](const std::string&) {};  ///< the result may not be what the user wants
    std::function<void(std::int64_t done, std::int64_t expected)> progress;
    StopCheck should_stop = never_stop;
};

/// The same caller, who hears each sentence only once, also from copies and from several threads.
Caller saying_once(Caller caller);

/// How often code that waits asks whether it should stop.
constexpr std::chrono::milliseconds stop_asking_period{50};

/// A wait for input has ended because the caller asked to stop.
class Stopped : public Error {
public:
    Stopped() : Error("stopped before the input was read, so there is no result") {}
};

}  // namespace paneldrive
