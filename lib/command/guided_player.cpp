#include "command/guided_player.hpp"

#include <thread>

namespace paneldrive {

LoopedCard::LoopedCard(const std::string& stream, const std::string& device, const Caller& caller) {
    const Caller until_stopped{.warning = caller.warning,
                               .should_stop = [this, caller] { return stops_ || caller.should_stop(); }};
    playing_ = std::async(std::launch::async, [=, this] {
        send_stream({.stream = stream, .loops = std::nullopt, .device = device}, until_stopped,
                    [this](double /*seconds*/, double /*bytes_per_second*/) { has_begun_ = true; });
    });
    while (!has_begun_ && !has_ended()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    if (has_ended()) finish();
}

bool LoopedCard::has_ended() const {
    return !playing_.valid() || playing_.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

void LoopedCard::finish() {
    stops_ = true;
    if (playing_.valid()) playing_.get();
}

}  // namespace paneldrive
