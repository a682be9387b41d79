// How the library passes notices and warnings to its caller.
#pragma once

#include <functional>
#include <string>

namespace paneldrive {

/// Receives one sentence for the user. The library itself prints nothing.
using MessageHandler = std::function<void(const std::string&)>;

struct Messages {
    MessageHandler notice = [](const std::string&) {};   ///< what was decided on the user's behalf
    MessageHandler warning = [](const std::string&) {};  ///< the result may not be what the user wants
};

}  // namespace paneldrive
