// Safe calls of the user's Callbacks, any of which may be empty.
#pragma once

#include "core/base/messages.hpp"
#include "core/base/stop_token.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

inline Messages messages_of(const Callbacks& callbacks) {
    Messages messages;
    if (callbacks.notice) messages.notice = callbacks.notice;
    if (callbacks.warning) messages.warning = callbacks.warning;
    return messages;
}

inline StopToken stop_token_of(const Callbacks& callbacks) {
    return callbacks.should_stop ? callbacks.should_stop : never_stop;
}

inline bool wants_stop(const Callbacks& callbacks) {
    return callbacks.should_stop && callbacks.should_stop();
}

}  // namespace paneldrive
