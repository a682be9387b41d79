// Runs a test once for each vector unit.
#pragma once

#include "core/base/vector_targets.hpp"
#include "support/scratch.hpp"

// After core/base/vector_targets.hpp, which sets it up.
#include <hwy/targets.h>

namespace paneldrive::test {

/// Runs `body` with each vector unit that this machine has, and with the plain fallback.
inline void on_every_target(const std::function<void()>& body) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        INFO(std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        body();
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace paneldrive::test
