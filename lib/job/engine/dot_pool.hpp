// Reuses the memory of fields of dots, since fresh pages for each field would cost more than its samples.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "drive/picture/dot_grid.hpp"

namespace paneldrive {

/// The dots of one field. Several fields share them while a picture is held.
using FieldDots = std::shared_ptr<const DotField>;

/// Any thread may use it. It must outlive the fields that it gives out.
class DotPool {
public:
    explicit DotPool(const DotGrid& grid) : grid_(&grid) {}

    /// A field with undefined contents, which comes back to the pool when its last owner lets go.
    std::shared_ptr<DotField> take() {
        std::unique_ptr<DotField> dots = take_spare();
        if (!dots) dots = std::make_unique<DotField>(*grid_);
        return {dots.release(), [this](DotField* used) {
                    const std::lock_guard lock(mutex_);
                    spares_.emplace_back(used);
                }};
    }

private:
    std::unique_ptr<DotField> take_spare() {
        const std::lock_guard lock(mutex_);
        if (spares_.empty()) return nullptr;
        std::unique_ptr<DotField> dots = std::move(spares_.back());
        spares_.pop_back();
        return dots;
    }

    const DotGrid* grid_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<DotField>> spares_;
};

}  // namespace paneldrive
