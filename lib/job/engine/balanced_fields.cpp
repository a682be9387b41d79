#include "job/engine/balanced_fields.hpp"

#include <utility>

namespace paneldrive {

/// Where the balanced dots go: in place of `dots`, unless another field shows those too.
std::shared_ptr<DotField> BalancedFields::place_for(const FieldDots& dots) {
    return dots.use_count() == 1 ? std::const_pointer_cast<DotField>(dots) : pool_->take();
}

/// Returns the first event, and keeps the second if the first is a field.
FieldEvent BalancedFields::read_pair() {
    FieldEvent event = input_->next();
    pass_ended_ = std::holds_alternative<EndOfPass>(event);
    const auto* first = std::get_if<FieldDots>(&event);
    if (first == nullptr) return event;
    // If the run is interrupted here, the first field is written twice, which leaves no DC.
    second_ = input_->next();
    const auto* second = std::get_if<FieldDots>(&*second_);
    if (second == nullptr || *second == *first) {
        balancer_.pass_equal_pair();
        return event;
    }
    const std::shared_ptr<DotField> new_first = place_for(*first);
    const std::shared_ptr<DotField> new_second = place_for(*second);
    balancer_.balance_pair(**first, **second, *new_first, *new_second);
    second_ = new_second;
    return new_first;
}

FieldEvent BalancedFields::next() {
    if (second_) {
        FieldEvent second = std::move(*second_);
        second_.reset();
        return second;
    }
    if (pass_ended_) {  // read_pair() sets it anew
        balancer_.rewind();
        skipped_fields_ = 0;
    }
    for (; skipped_fields_ < run_up_fields_; skipped_fields_ += 2) {
        FieldEvent event = read_pair();
        if (!std::holds_alternative<FieldDots>(event)) return event;
        second_.reset();
    }
    return read_pair();
}

}  // namespace paneldrive
