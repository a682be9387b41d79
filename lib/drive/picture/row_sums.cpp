#include "drive/picture/row_sums.hpp"

#include <algorithm>

namespace paneldrive {
namespace {

RowPlan::Taps taps_of(const Filter& filter, int row) {
    std::span<const float> weights = filter.weights_of(row);
    int first = filter.starts[row];
    // A black row keeps one tap, which sets its sum to 0.
    for (; weights.size() > 1 && weights.front() == 0; ++first) weights = weights.subspan(1);
    while (weights.size() > 1 && weights.back() == 0) weights = weights.first(weights.size() - 1);
    return {first, first + static_cast<int>(weights.size()), weights.data()};
}

}  // namespace

RowPlan::RowPlan(const Placement& placement) : passes(placement.passes.size()) {
    const auto rows = static_cast<int>(placement.passes.front().down.starts.size());
    for (int i = 0; i < rows; ++i) {
        const int row = placement.shape.y.step < 0 ? rows - 1 - i : i;
        const auto is_lit = [&](const FilterPass& pass) { return *taps_of(pass.down, row).weights != 0; };
        if (std::ranges::none_of(placement.passes, is_lit)) {
            unlit_rows.push_back(row);
            continue;
        }
        order.push_back(row);
        for (const FilterPass& pass : placement.passes) taps.push_back(taps_of(pass.down, row));
    }
    // The rows that finish a band also begin some of the sums after it.
    int end = 0;
    for (std::size_t start = 0; start < order.size(); start += RowSums::band_rows) {
        end = std::max(end, end_of_band(start));
        std::size_t last_begun = taps.size() - 1;
        while (taps[last_begun].first >= end) --last_begun;
        most_unfinished = std::max(most_unfinished, last_begun / passes + 1 - start);
    }
}

int RowPlan::end_of_band(std::size_t start) const {
    const std::size_t count = std::min(RowSums::band_rows, order.size() - start);
    return std::ranges::max(std::span(taps).subspan(start * passes, count * passes), {}, &Taps::end).end;
}

void RowSums::start(const RowPlan& plan, LightRows& light) {
    constexpr std::size_t batch_floats = 48'000;  // a small part of the second-level cache
    plan_ = &plan;
    light_ = &light;
    band_start_ = band_end_ = 0;
    next_row_ = plan.taps.empty() ? 0 : std::ranges::min(plan.taps, {}, &RowPlan::Taps::first).first;
    batch_rows_ = static_cast<int>(std::clamp<std::size_t>(batch_floats / light.row_floats(), 8, 16));
    batch_.resize(batch_rows_, light.row_floats());
    sums_.resize(plan.most_unfinished * plan.passes, light.row_floats());
}

void RowSums::add_rows(int count) {
    for (int i = 0; i < count; ++i) light_->convert(next_row_ + i, batch_.row(i));
    work_.clear();
    for (std::size_t place = band_start_;
         place < std::min(band_start_ + plan_->most_unfinished, plan_->order.size()); ++place) {
        for (std::size_t pass = 0; pass < plan_->passes; ++pass) {
            const RowPlan::Taps& taps = plan_->taps[place * plan_->passes + pass];
            const int first = std::max(taps.first, next_row_);
            const int end = std::min(taps.end, next_row_ + count);
            if (first >= end) continue;
            work_.push_back(
                {.first_row = batch_.row(first - next_row_),
                 .weights = {taps.weights + (first - taps.first), static_cast<std::size_t>(end - first)},
                 .sum = memory_of(pass, place),
                 .continues = first > taps.first});
        }
    }
    kernels::sum_rows(work_, batch_.stride(), light_->row_floats());
    next_row_ += count;
}

std::span<const int> RowSums::next_band() {
    band_start_ = band_end_;
    if (band_start_ == plan_->order.size()) return {};
    band_end_ = std::min(band_start_ + band_rows, plan_->order.size());
    const int end = plan_->end_of_band(band_start_);
    while (next_row_ < end) add_rows(std::min(batch_rows_, end - next_row_));
    return std::span(plan_->order).subspan(band_start_, band_end_ - band_start_);
}

}  // namespace paneldrive
