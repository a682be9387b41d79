// Helpers for throwing the library's errors.
#pragma once

#include <fmt/format.h>

#include <system_error>

#include "paneldrive/error.hpp"

namespace paneldrive {

/// The reader of our output went away. That ends a run and is no failure.
class PipeClosed : public Error {
public:
    PipeClosed() : Error("the output pipe was closed") {}
};

template <typename Kind = Error, typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> text, Args&&... args) {
    throw Kind(fmt::format(text, std::forward<Args>(args)...));
}

inline std::string errno_text(int code) {
    return std::generic_category().message(code);
}

}  // namespace paneldrive
