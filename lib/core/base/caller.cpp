#include "core/base/caller.hpp"

#include <memory>
#include <mutex>
#include <set>

namespace paneldrive {

Caller saying_once(Caller caller) {
    struct Said {
        std::mutex mutex;
        std::set<std::string> sentences;
    };
    const auto said = std::make_shared<Said>();
    for (MessageHandler* handler : {&caller.notice, &caller.warning}) {
        *handler = [said, say = *handler](const std::string& text) {
            const std::lock_guard lock(said->mutex);
            const bool is_new = said->sentences.insert(text).second;
            if (is_new) say(text);
        };
    }
    return caller;
}

}  // namespace paneldrive
