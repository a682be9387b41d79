#include "output/usb/player_link.hpp"

#include <thread>

#include "core/base/error.hpp"
#include "output/dots/dots_packets.hpp"

namespace paneldrive {
namespace {

/// Before it reads a question, a board may have to power the panel up and to reach the start of a pair.
constexpr std::chrono::milliseconds longest_answer_delay{300};

}  // namespace

PlayerLink::PlayerLink(const std::string& device, std::size_t queue_bytes, PaceWatch& pace)
    : device_(device), queue_(device_, queue_bytes, [this](std::size_t bytes) {
          if (pace_ != nullptr) pace_->count(bytes);
      }) {
    if (const std::optional<BoardAnswer> answer = await_answer()) {
        last_answer_ = *answer;
        report_ = {.strapped_panel = answer->strapped_panel};
    }
    pace_ = &pace;
}

void PlayerLink::ask() {
    if (!report_) return;
    queue_question();
    listen();
}

void PlayerLink::finish() {
    queue_.drain();
    pace_ = nullptr;
    if (!report_) {
        // The chip still holds up to 1 KiB, which the next `send` would discard.
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
        return;
    }
    listen();  // makes room in the chip for the last answer
    const std::optional<BoardAnswer> answer = await_answer();
    if (!answer) {
        fail<UsbError>(
            "the board behind {} has stopped answering, so it may not have played the stream; check the "
            "FPGA's power, and the wires of D0 to D7, TXE# and WR#",
            name());
    }
    add_to_report(*answer);
}

void PlayerLink::queue_question() {
    queue_.write(dots_command_packet(DotsKind::question, ++question_));
}

void PlayerLink::listen() {
    received_ += device_.read();
    while (const std::optional<BoardAnswer> answer = take_board_answer(received_)) add_to_report(*answer);
}

/// Asks, and passes over any answers to earlier questions.
std::optional<BoardAnswer> PlayerLink::await_answer() {
    queue_question();
    queue_.drain();
    const auto deadline = std::chrono::steady_clock::now() + longest_answer_delay;
    for (bool in_time = true; in_time;) {
        // Judged before the read, so that a time in which this process was suspended is not blamed on the
        // board.
        in_time = std::chrono::steady_clock::now() < deadline;
        received_ += device_.read();
        while (std::optional<BoardAnswer> answer = take_board_answer(received_)) {
            if (answer->question == question_) return answer;
            add_to_report(*answer);
        }
    }
    return std::nullopt;
}

void PlayerLink::add_to_report(const BoardAnswer& answer) {
    if (!report_) return;
    report_->had_power = report_->had_power || answer.power;
    report_->late_rows += static_cast<std::uint16_t>(answer.late_rows - last_answer_.late_rows);
    report_->damaged_rows += static_cast<std::uint16_t>(answer.damaged_rows - last_answer_.damaged_rows);
    last_answer_ = answer;
}

}  // namespace paneldrive
