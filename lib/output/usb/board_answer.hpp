// What the FPGA player says about itself when a question packet reaches it. docs/dots.md gives the bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace paneldrive {

struct BoardAnswer {
    std::uint8_t question = 0;  ///< the number of the question
    bool power = false;
    /// Both counts run from the board's reset, and wrap round.
    std::uint16_t late_rows = 0;
    std::uint16_t damaged_rows = 0;
    std::string strapped_panel;  ///< "" without a strap
};

/// Removes the first whole answer from `received`, with any bytes before it.
std::optional<BoardAnswer> take_board_answer(std::string& received);

}  // namespace paneldrive
