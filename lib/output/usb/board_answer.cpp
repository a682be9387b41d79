#include "output/usb/board_answer.hpp"

#include "core/base/little_endian.hpp"

namespace paneldrive {

std::optional<BoardAnswer> take_board_answer(std::string& received) {
    constexpr std::string_view mark_and_version = "\211ANS\1";  // the first byte is 0x89
    constexpr std::size_t answer_bytes = 24;
    const std::size_t start = received.find(mark_and_version);
    if (start == std::string::npos && received.size() > answer_bytes)
        received.erase(0, received.size() - answer_bytes);
    if (start == std::string::npos || received.size() - start < answer_bytes) return std::nullopt;

    std::string_view rest = std::string_view(received).substr(start, answer_bytes);
    rest.remove_prefix(mark_and_version.size());
    const auto number = [&rest](std::size_t bytes) {
        const std::uint64_t value = from_little_endian(rest.substr(0, bytes));
        rest.remove_prefix(bytes);
        return value;
    };
    BoardAnswer answer{.question = static_cast<std::uint8_t>(number(1)),
                       .power = (number(1) & 1U) != 0,
                       .late_rows = static_cast<std::uint16_t>(number(2)),
                       .damaged_rows = static_cast<std::uint16_t>(number(2)),
                       .strapped_panel = std::string(rest)};
    std::erase(answer.strapped_panel, '\0');
    received.erase(0, start + answer_bytes);
    return answer;
}

}  // namespace paneldrive
