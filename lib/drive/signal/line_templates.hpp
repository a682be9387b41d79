// Renders each kind of line once, so that a field costs only copies and its dots.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/record/layout.hpp"
#include "drive/timing/plan.hpp"

namespace paneldrive {

/// The finished records of every line of a black picture. Lines that are alike share their bytes, which
/// leaves a dozen or two.
class LineTemplates {
public:
    LineTemplates(const Panel& panel, const Mode& mode, const Plan& plan, const Layout& layout);

    [[nodiscard]] std::span<const std::byte> line(std::size_t parity, std::size_t index) const {
        return templates_[template_of_line_.at(parity)[index]];
    }

private:
    std::vector<std::vector<std::byte>> templates_;
    std::array<std::vector<std::size_t>, 2> template_of_line_;
};

}  // namespace paneldrive
