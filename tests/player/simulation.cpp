#include "player/simulation.hpp"

#include <verilated.h>

#include <algorithm>

namespace paneldrive::test {

std::unique_ptr<VerilatedContext> context_with_random_start() {
    auto context = std::make_unique<VerilatedContext>();
    context->threads(1);
    context->randReset(2);
    context->randSeed(1);
    return context;
}

void OutputRecorder::clock(const Outputs& outputs, bool begins_sample) {
    ++clocks_;
    if (!begins_sample && outputs != held_) throw std::logic_error("an output changes inside a sample");
    if (!begins_sample) return;
    if (outputs.running) {
        if (held_.running)
            playback.clocks_by_sample.push_back(static_cast<std::uint8_t>(std::min(clocks_, 255)));
        for (int byte = 0; byte < 7; ++byte)
            playback.records += static_cast<char>(outputs.analog >> (8 * byte));
        for (int byte = 0; byte < 2; ++byte)
            playback.records += static_cast<char>(outputs.digital >> (8 * byte));
        playback.starved.push_back(outputs.starved);
    } else if (outputs != Outputs()) {
        throw std::logic_error("an output is not at rest while the player does not run");
    }
    held_ = outputs;
    clocks_ = 0;
}

}  // namespace paneldrive::test
