// The stage that cancels DC. It reads a pair of fields at a time, and gives them balanced.
#pragma once

#include "drive/picture/dc_balancer.hpp"
#include "job/engine/field_sequence.hpp"

namespace paneldrive {

class BalancedFields : public FieldSequence {
public:
    /// Each pass of `input` must begin with the run-up of `balance`, which is read and not shown. All the
    /// arguments must outlive this.
    BalancedFields(FieldSequence& input, const DotSettings& dots, const DcBalance& balance, DotPool& pool)
        : input_(&input), balancer_(dots, balance), pool_(&pool), run_up_fields_(balance.run_up_fields()) {}

    FieldEvent next() override;
    /// See DcBalancer::worst_volt_fields().
    [[nodiscard]] double worst_volt_fields() const { return balancer_.worst_volt_fields(); }

private:
    std::shared_ptr<DotField> place_for(const FieldDots& dots);
    FieldEvent read_pair();

    FieldSequence* input_;
    DcBalancer balancer_;
    DotPool* pool_;
    std::int64_t run_up_fields_;
    bool pass_ended_ = false;
    std::int64_t skipped_fields_ = 0;
    std::optional<FieldEvent> second_;  ///< what follows the first field of a pair
};

}  // namespace paneldrive
