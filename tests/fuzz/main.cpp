// libFuzzer's entry. The flag --target=NAME, which libFuzzer leaves alone, chooses the parser.

#include <cstdint>
#include <span>
#include <string>

#include "fuzz/targets.hpp"
#include "paneldrive/error.hpp"

namespace {

std::string& chosen_target() {
    static std::string target;
    return target;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
    constexpr std::string_view flag = "--target=";
    for (const std::string_view argument : std::span(*arguments, *count)) {
        if (argument.starts_with(flag)) chosen_target() = argument.substr(flag.size());
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        paneldrive::test::parse_as(chosen_target(), {reinterpret_cast<const char*>(data), size});
    } catch (const paneldrive::Error&) {
        return 0;  // a refusal is a right answer
    }
    return 0;
}
