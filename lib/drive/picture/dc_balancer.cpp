#include "drive/picture/dc_balancer.hpp"

#include <algorithm>
#include <cmath>

#include "drive/picture/dc_kernel.hpp"

namespace paneldrive {
namespace {

/// Meeting at the mean light, not the mean voltage, keeps a dot's brightness. It also spends the correction
/// on the flat ends of the V-T curve first, so a moving edge keeps most of its contrast.
std::vector<float> meeting_points_of(const VtCurve& curve, double most_volts) {
    constexpr std::size_t count = kernels::meeting_steps;
    constexpr int finer = 8;
    const double step_volts = most_volts / (count - 1);
    std::vector<double> light(finer * (count - 1) + 1);  // falls as the amplitude rises
    for (std::size_t i = 0; i < light.size(); ++i)
        light[i] = curve.light_at_amplitude(static_cast<double>(i) * step_volts / finer);
    std::vector<float> parts(count * count, 0.5F);
    for (std::size_t low = 0; low < count; ++low) {
        std::size_t meeting = finer * low;  // only rises with `high`
        for (std::size_t high = low + 1; high < count; ++high) {
            const double mean = (light[finer * low] + light[finer * high]) / 2;
            while (light[meeting + 1] > mean) ++meeting;
            const double drop = light[meeting] - light[meeting + 1];
            if (drop <= 0) continue;
            const double place = (static_cast<double>(meeting) + (light[meeting] - mean) / drop) / finer;
            const auto part =
                static_cast<float>((place - static_cast<double>(low)) / static_cast<double>(high - low));
            parts[high * count + low] = std::clamp(part, 0.0F, 1.0F);
            parts[low * count + high] = 1 - parts[high * count + low];
        }
    }
    return parts;
}

}  // namespace

DcBalancer::DcBalancer(const DotSettings& dots, const DcBalance& balance) : dots_(&dots), balance_(&balance) {
    rewind();
}

void DcBalancer::rewind() {
    pair_ = balance_->allowance.restart_for(balance_->first_pair);
    planes_.clear();
}

void DcBalancer::begin_pair() {
    const bool restarts = balance_->allowance.restart_for(pair_) == pair_;
    for (PlaneState& plane : planes_) {
        if (restarts) {
            for (std::size_t i = 0; i < plane.earlier_steps.size(); ++i)
                plane.earlier_steps[i] += plane.charge_steps[i];
            std::ranges::fill(plane.charge_steps, 0.0F);
        }
        if (pair_ == balance_->first_pair) {
            for (std::size_t i = 0; i < plane.earlier_steps.size(); ++i)
                plane.earlier_steps[i] = -plane.charge_steps[i];
        }
    }
}

void DcBalancer::pass_equal_pair() {
    begin_pair();
    ++pair_;
}

void DcBalancer::balance_pair(const DotField& first, const DotField& second, DotField& new_first,
                              DotField& new_second) {
    const DotGrid& grid = dots_->grid;
    const std::size_t row_floats = grid.row_floats();
    for (std::size_t index = planes_.size(); index < grid.planes.size(); ++index) {
        const AmplitudeSteps& steps = balance_->steps[index];
        const std::size_t charges = grid.rows * row_floats * steps.charges_per_dot();
        planes_.push_back({steps, meeting_points_of(dots_->curve(index), steps.most_volts),
                           AlignedVector<float>(charges),
                           std::vector<float>(balance_->first_pair > 0 ? charges : 0)});
    }
    begin_pair();
    const double allowance_volt_fields = balance_->allowance.volt_fields_after(pair_++);
    std::vector<kernels::BalanceSettings> settings;
    for (const PlaneState& plane : planes_) {
        const AmplitudeSteps& steps = plane.steps;
        const double allowance_steps = allowance_volt_fields / steps.step_volts;
        // Complementary codes keep a quarter for inexact weights. One change of every bit can take 5 % of
        // black, and the allowance is about a volt.
        const double ideal_share = steps.complementary ? 0.75 : 1;
        settings.push_back({.step_volts = static_cast<float>(steps.step_volts),
                            .most_steps = static_cast<float>(steps.nearest_steps(steps.most_volts)),
                            .allowance_steps = static_cast<float>(std::floor(ideal_share * allowance_steps)),
                            .meeting_points = plane.meeting_points.data(),
                            .weighted_bits = static_cast<int>(steps.charges_per_dot()) - 1,
                            .worst_allowance_steps = static_cast<float>(allowance_steps)});
    }
    for (int row = 0; row < grid.rows; ++row) {
        for (std::size_t index = 0; index < planes_.size(); ++index) {
            PlaneState& plane = planes_[index];
            kernels::balance_row(settings[index],
                                 {first.row(row, index).data(), second.row(row, index).data(),
                                  &plane.charge_steps[row * row_floats * plane.steps.charges_per_dot()],
                                  new_first.row(row, index).data(), new_second.row(row, index).data()},
                                 row_floats);
        }
    }
}

double DcBalancer::worst_volt_fields() const {
    const std::size_t row_floats = dots_->grid.row_floats();
    double worst = 0;
    for (const PlaneState& plane : planes_) {
        const auto gathered = [&](std::size_t i) {
            return std::abs(plane.earlier_steps[i] + plane.charge_steps[i]);
        };
        const std::size_t per_dot = plane.steps.charges_per_dot();
        for (std::size_t row_start = 0; row_start < plane.earlier_steps.size();
             row_start += per_dot * row_floats) {
            for (int point = 0; point < dots_->grid.points; ++point) {
                float steps = gathered(row_start + point);
                for (std::size_t bit = 1; bit < per_dot; ++bit)
                    steps += kernels::weight_tolerance * gathered(row_start + bit * row_floats + point);
                worst = std::max(worst, steps * plane.steps.step_volts);
            }
        }
    }
    return worst;
}

}  // namespace paneldrive
