// The one way in which a request to stop reaches code that waits for input.
#pragma once

#include <chrono>
#include <functional>

#include "paneldrive/error.hpp"

namespace paneldrive {

/// Returns true once the run is to end. Any thread may call it.
using StopToken = std::function<bool()>;

inline bool never_stop() {
    return false;
}

/// How often code that waits asks its token.
constexpr std::chrono::milliseconds stop_asking_period{50};

/// A wait for input has ended because its token said so.
class Stopped : public Error {
public:
    Stopped() : Error("stopped before the input was read, so there is no result") {}
};

}  // namespace paneldrive
